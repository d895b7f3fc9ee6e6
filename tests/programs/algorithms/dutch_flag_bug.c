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

  int pivot = __VERIFIER_nondet_int();
  int lo = 0, mid = 0, hi = n;
  while (mid < hi) {
    if (a[mid] < pivot)
      swap(&a[lo++], &a[mid++]);
    else if (a[mid] > pivot)
      swap(&a[mid++], &a[--hi]);
    else
      mid++;
  }

  for (int x = 0; x < lo; x++)
    check(a[x] < pivot);
  for (int x = lo; x < hi; x++)
    check(a[x] == pivot);
  for (int x = hi; x < n; x++)
    check(a[x] > pivot);
  return 0;
}
