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

  for (int pass = 0; pass < n; pass++)
    for (int j = 1; j < n; j++)
      if (a[j - 1] > a[j])
        swap(&a[j - 1], &a[j]);

  for (int x = 0; x + 1 < n; x++)
    check(a[x] <= a[x + 1]);
  return 0;
}
