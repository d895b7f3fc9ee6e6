#include "algorithms.h"

void fill(item *a, count n, item v) {
  /*@ loop invariant bound: 0 <= i <= n;
      loop invariant filled: Filled(a, i, v);
      loop assigns i, a[0..n-1];
      loop variant n - i;
  */
  for (count i = 0u; i < n; ++i)
    a[i] = v;
}
