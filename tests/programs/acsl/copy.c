#include "algorithms.h"

/*@ requires \valid_read(a + (0..n-1)) && \valid(b + (0..n-1));
    requires \separated(a + (0..n-1), b + (0..n-1));
    assigns b[0..n-1];
    ensures Same{Old, Here}(a, n, b);
*/
void copy(const item *a, count n, item *b) {
  for (count i = 0u; i < n; ++i)
    b[i] = a[i];
}
