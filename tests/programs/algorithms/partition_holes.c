#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int lo = 0, hi = n - 1, pivot = a[0];
  while (lo < hi) {
    while (lo < hi && a[hi] >= pivot)
      hi--;
    a[lo] = a[hi];
    while (lo < hi && a[lo] <= pivot)
      lo++;
    a[hi] = a[lo];
  }
  a[lo] = pivot;

  for (int x = 0; x <= lo; x++)
    for (int y = lo; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
