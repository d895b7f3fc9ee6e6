#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

void sort(int v[], int len) {
  for (int i = 1; i < len; i++)
    for (int j = i; j > 0 && v[j - 1] > v[j]; j--)
      swap(&v[j - 1], &v[j]);
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  sort(a, n);
  for (int x = 0; x + 1 < n; x++)
    check(a[x] <= a[x + 1]);
  return 0;
}
