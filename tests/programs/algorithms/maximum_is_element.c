#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int top = a[0];
  for (int i = 1; i < n; i++)
    top = a[i] > top ? a[i] : top;

  int seen = 0;
  for (int x = 0; x < n; x++) {
    check(a[x] <= top);
    if (a[x] == top)
      seen = 1;
  }
  check(seen);
  return 0;
}
