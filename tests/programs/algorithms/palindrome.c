#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int same = 1;
  for (int i = 0, j = n - 1; i < j && same; i++, j--)
    if (a[i] != a[j])
      same = 0;

  if (same)
    for (int x = 0; x < n; x++)
      check(a[x] == a[n - 1 - x]);
  return 0;
}
