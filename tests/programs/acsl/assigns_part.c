#include "algorithms.h"

struct pair { item key, value; };
int busy;

/*@ requires from <= n && \valid(pairs + (0..n-1));
    assigns pairs[from..n-1].value;
*/
void clear_values(struct pair *pairs, count from, count n) {
  busy++;
  //@ loop assigns i, pairs[from..i-1].value;
  for (count i = from; i < n; ++i)
    pairs[i].value = 0;
  busy--;
}
