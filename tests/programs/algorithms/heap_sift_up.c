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

  for (int i = 1; i < n; i++)
    for (int c = i; c > 0 && a[(c - 1) / 2] < a[c]; c = (c - 1) / 2)
      swap(&a[c], &a[(c - 1) / 2]);

  for (int x = 1; x < n; x++)
    check(a[x] <= a[(x - 1) / 2]);
  return 0;
}
