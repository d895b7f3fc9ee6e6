#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int b[n], front = 0, back = n;
  for (int i = 0; i < n; i++) {
    if (a[i] % 2 == 0)
      b[front++] = a[i];
    else
      b[--back] = a[i];
  }

  for (int x = 0; x < n; x++)
    check((b[x] % 2 == 0) == (x < front));
  return 0;
}
