#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int pass(int *v, int len) {
  int swaps = 0;
  for (int i = len - 1; i >= 1; i--)
    if (v[i] < v[i - 1]) {
      swap(v + i, v + i - 1);
      swaps++;
    }
  return swaps;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  while (pass(a, n)) {
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
