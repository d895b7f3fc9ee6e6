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

  int lo = __VERIFIER_nondet_int(), hi = __VERIFIER_nondet_int();
  assume(0 <= lo && lo <= hi && hi < n);
  for (int i = lo + 1; i <= hi; i++)
    for (int j = i; j > lo && a[j] < a[j - 1]; j--)
      swap(&a[j], &a[j - 1]);

  for (int x = lo; x <= hi; x++)
    for (int y = lo; y < x; y++)
      check(a[y] <= a[x]);
  return 0;
}
