#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int b[n], top = a[0];
  for (int i = 0; i < n; i++) {
    if (a[i] > top)
      top = a[i];
    b[i] = top;
  }

  for (int x = 0; x < n; x++)
    for (int y = 0; y <= x; y++)
      check(a[y] <= b[x]);
  return 0;
}
