#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int ordered = 1;
  for (int i = n - 1; i > 0; i--)
    if (a[i] < a[i - 1])
      ordered = 0;

  if (ordered)
    for (int x = 0; x < n; x++)
      for (int y = x + 1; y < n; y++)
        check(a[x] <= a[y]);
  return 0;
}
