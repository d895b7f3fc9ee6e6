#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int lo = 0, hi = n - 1, at = 0;
  while (lo <= hi) {
    if (a[lo] > a[at])
      at = lo;
    if (a[hi] > a[at])
      at = hi;
    lo++;
    hi--;
  }

  for (int x = 0; x < n; x++)
    check(a[x] <= a[at]);
  return 0;
}
