#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      assume(a[x] <= a[y]);
  for (int i = 0, j = n - 1; i < j; i++, j--)
    swap(&a[i], &a[j]);

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] >= a[y]);
  return 0;
}
