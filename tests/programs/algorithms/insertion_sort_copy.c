#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int b[n];
  for (int i = 0; i < n; i++) {
    int j = i;
    for (; j > 0 && b[j - 1] > a[i]; j--)
      b[j] = b[j - 1];
    b[j] = a[i];
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(b[x] <= b[y]);
  return 0;
}
