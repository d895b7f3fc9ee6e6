#include "harness.h"

void merge(int v[], int l, int m, int r) {
  int n1 = m - l + 1, n2 = r - m;
  int left[n1], right[n2];
  for (int i = 0; i < n1; i++)
    left[i] = v[l + i];
  for (int j = 0; j < n2; j++)
    right[j] = v[m + 1 + j];
  int i = 0, j = 0, k = l;
  while (i < n1 && j < n2) {
    if (left[i] <= right[j]) {
      v[k] = left[i];
      i++;
    } else {
      v[k] = right[j];
      j++;
    }
    k++;
  }
  while (i < n1) {
    v[k] = left[i];
    i++;
    k++;
  }
  while (j < n2) {
    v[k] = right[j];
    j++;
    k++;
  }
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int lo = __VERIFIER_nondet_int(), mid = __VERIFIER_nondet_int(), hi = __VERIFIER_nondet_int();
  assume(0 <= lo && lo <= mid && mid < hi && hi < n);
  for (int x = lo; x < mid + 1 - 1; x++)
    for (int y = x + 1; y < mid + 1; y++)
      assume(a[x] <= a[y]);
  for (int x = mid + 1; x < hi + 1 - 1; x++)
    for (int y = x + 1; y < hi + 1; y++)
      assume(a[x] <= a[y]);
  merge(a, lo, mid, hi);
  for (int x = lo; x < hi + 1 - 1; x++)
    for (int y = x + 1; y < hi + 1; y++)
      check(a[x] <= a[y]);
  return 0;
}
