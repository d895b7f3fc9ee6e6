#include "algorithms.h"

/*@ requires \valid_read(a + (0..n-1));
    assigns \nothing;
    ensures \result == Total(a, n, start);
*/
item total(const item *a, count n, item start) {
  for (count i = 0u; i < n; ++i)
    start += a[i];
  return start;
}
