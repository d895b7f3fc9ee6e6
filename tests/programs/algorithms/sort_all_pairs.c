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

  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      if (a[i] < a[j])
        swap(&a[i], &a[j]);

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
