#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int partition(int *v, int lo, int hi) {
  int pivot = v[hi];
  int i = lo - 1;
  for (int j = lo; j < hi; j++)
    if (v[j] <= pivot) {
      i++;
      swap(&v[i], &v[j]);
    }
  swap(&v[i + 1], &v[hi]);
  return i + 1;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int p = partition(a, 0, n - 1);
  for (int x = 0; x < p; x++)
    check(a[x] <= a[p]);
  for (int x = p + 1; x < n; x++)
    check(a[x] > a[p]);
  return 0;
}
