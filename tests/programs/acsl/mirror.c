#include "algorithms.h"

/*@ requires \valid(a + (0..n-1));
    assigns a[0..n-1];
    ensures Mirrored{Old, Here}(a, n);
*/
void mirror(item *a, count n) {
  const count half = n / 2u;
  for (count i = 0u; i < half; ++i)
    exchange(&a[i], &a[n - 1u - i]);
}
