#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  for (int *p = a + 1; p < a + n; p++) {
    int key = *p, *q = p;
    for (; q != a && q[-1] > key; q--)
      *q = q[-1];
    *q = key;
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
