#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int split(int v[], int lo, int hi) {
  int i = lo, j = hi + 1;
  for (;;) {
    while (v[++i] < v[lo])
      if (i == hi)
        break;
    while (v[lo] < v[--j])
      if (j == lo)
        break;
    if (i >= j)
      break;
    swap(&v[i], &v[j]);
  }
  swap(&v[lo], &v[j]);
  return j;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int lo = __VERIFIER_nondet_int(), hi = __VERIFIER_nondet_int();
  assume(lo >= 0);
  assume(hi < n);
  assume(lo < hi);
  int p = split(a, lo, hi);
  for (int x = lo; x < p; x++)
    for (int y = p; y <= hi; y++)
      check(a[x] <= a[y]);
  return 0;
}
