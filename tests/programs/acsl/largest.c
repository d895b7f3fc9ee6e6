#include "algorithms.h"

/*@ requires \valid_read(a + (0..n-1));
    assigns \nothing;
    behavior empty:
      assumes n == 0;
      ensures \result == 0;
    behavior filled:
      assumes 0 < n;
      ensures 0 <= \result < n && AtMost(a, n, a[\result]);
    complete behaviors empty, filled;
*/
count largest(const item *a, count n) {
  count best = 0u;
  for (count i = 1u; i < n; i++)
    if (a[best] < a[i])
      best = i;
  return best;
}
