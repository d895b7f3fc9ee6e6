#include "algorithms.h"

/*@ requires \valid_read(a + (0..n-1));
    assigns \nothing;
    ensures bound: 0 <= \result <= n;
    ensures tally: \result == Tally(a, n, v);
    ensures numof: \result == \numof(0, n - 1, \lambda integer k; a[k] == v);
*/
count tally(const item *a, count n, item v) {
  count seen = 0u;
  for (count i = 0u; i < n; ++i)
    if (a[i] == v)
      seen++;
  return seen;
}
