#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int smallest(int *v, int from, int to) {
  int best = from;
  for (int j = from + 1; j < to; j++)
    if (v[j] < v[best])
      best = j;
  return best;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  for (int i = 0; i < n - 1; i++) {
    int m = smallest(a, i, n);
    if (m != i)
      swap(&a[i], &a[m]);
  }
  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
