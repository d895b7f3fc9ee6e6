#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int lo = n / 2, hi = n / 2, top = a[lo];
  while (lo > 0 || hi < n - 1) {
    if (lo > 0 && __VERIFIER_nondet_int()) {
      lo--;
      if (a[lo] > top)
        top = a[lo];
    } else if (hi < n - 1) {
      hi++;
      if (a[hi] > top)
        top = a[hi];
    }
  }

  for (int x = 0; x < n; x++)
    check(a[x] <= top);
  return 0;
}
