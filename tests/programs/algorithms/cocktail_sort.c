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
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int lo = 0, hi = n - 1;
  while (lo < hi) {
    for (int i = lo; i < hi; i++)
      if (a[i] > a[i + 1])
        swap(&a[i], &a[i + 1]);
    hi--;
    for (int i = hi; i > lo; i--)
      if (a[i - 1] > a[i])
        swap(&a[i - 1], &a[i]);
    lo++;
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
