#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int at = 0;
  for (int i = 0; i <= n / 2; i++) {
    if (a[i] < a[at])
      at = i;
    if (a[n - 1 - i] < a[at])
      at = n - 1 - i;
  }

  for (int x = 0; x < n; x++)
    check(a[at] <= a[x]);
  return 0;
}
