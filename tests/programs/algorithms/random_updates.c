#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int b[n];
  for (int i = 0; i < n; i++)
    a[i] = b[i] = 0;
  while (__VERIFIER_nondet_int()) {
    int at = __VERIFIER_nondet_int(), by = __VERIFIER_nondet_int();
    assume(0 <= at && at < n && by > 0);
    a[at] += by;
    b[n - 1 - at] += 2 * by;
  }

  for (int x = 0; x < n; x++)
    check(b[x] >= a[n - 1 - x]);
  return 0;
}
