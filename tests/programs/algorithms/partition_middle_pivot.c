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

  int i = 0, j = n - 1, pivot = a[n / 2];
  while (i <= j) {
    while (a[i] < pivot)
      i++;
    while (a[j] > pivot)
      j--;
    if (i <= j) {
      swap(&a[i], &a[j]);
      i++;
      j--;
    }
  }

  for (int x = 0; x < i; x++)
    check(a[x] <= pivot);
  for (int x = j + 1; x < n; x++)
    check(a[x] >= pivot);
  return 0;
}
