#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      assume(a[x] <= a[y]);
  int b[n], used = 0;
  for (int i = 0; i < n; i++)
    if (a[i] % 3 != 0)
      b[used++] = a[i];

  for (int x = 0; x < used - 1; x++)
    for (int y = x + 1; y < used; y++)
      check(b[x] <= b[y]);
  return 0;
}
