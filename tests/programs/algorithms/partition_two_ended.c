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
  int lo = 0, hi = n - 1;
  while (lo <= hi) {
    while (lo <= hi && a[lo] < pivot)
      lo++;
    while (lo <= hi && a[hi] >= pivot)
      hi--;
    if (lo < hi) {
      swap(&a[lo], &a[hi]);
      lo++;
      hi--;
    }
  }

  for (int x = 0; x < lo; x++)
    check(a[x] < pivot);
  for (int x = lo; x < n; x++)
    check(a[x] >= pivot);
  return 0;
}
