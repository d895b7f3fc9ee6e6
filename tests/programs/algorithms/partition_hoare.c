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

  int pivot = a[0], i = -1, j = n;
  while (1) {
    do
      i++;
    while (a[i] < pivot);
    do
      j--;
    while (a[j] > pivot);
    if (i >= j)
      break;
    swap(&a[i], &a[j]);
  }

  for (int x = 0; x <= j; x++)
    for (int y = j + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
