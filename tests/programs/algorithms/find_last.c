#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int key = __VERIFIER_nondet_int();
  int at = -1;
  for (int i = 0; i < n; i++)
    if (a[i] == key)
      at = i;

  if (at >= 0)
    check(a[at] == key);
  for (int x = at + 1; x < n; x++)
    check(a[x] != key);
  return 0;
}
