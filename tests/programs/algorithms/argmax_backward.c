#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int at = n - 1;
  for (int i = n - 2; i >= 0; i--)
    if (a[i] > a[at])
      at = i;

  for (int x = 0; x < n; x++)
    check(a[x] <= a[at]);
  for (int x = at + 1; x < n; x++)
    check(a[x] < a[at]);
  return 0;
}
