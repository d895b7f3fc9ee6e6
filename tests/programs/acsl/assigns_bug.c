#include "algorithms.h"

/*@ requires 0 < n && \valid(a + (0..n-1));
    assigns a[1..n-1];
*/
void clear_tail(item *a, count n) {
  for (count i = 0u; i < n; ++i)
    a[i] = 0;
}
