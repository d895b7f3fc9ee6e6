#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  a[0] = __VERIFIER_nondet_int();
  for (int k = 1; k < n; k++) {
    a[k] = __VERIFIER_nondet_int();
    assume(a[k] >= a[k - 1]);
  }

  int used = 1;
  for (int i = 1; i < n; i++)
    if (a[i] != a[used - 1])
      a[used++] = a[i];

  for (int x = 0; x < used; x++)
    for (int y = x + 1; y < used; y++)
      check(a[x] < a[y]);
  return 0;
}
