#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  for (int i = 0; i < n; i++) {
    int best = n - 1;
    for (int j = n - 2; j >= i; j--)
      if (a[j] >= a[best])
        best = j;
    int t = a[best];
    a[best] = a[i];
    a[i] = t;
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] >= a[y]);
  return 0;
}
