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

  for (int x = 0; x < n; x++)
    assume(a[x] >= 0 && a[x] <= 100);
  for (int i = 0; i < n; i++)
    for (int j = n - 1; j > i; j--)
      if (a[j] < a[j - 1])
        swap(&a[j], &a[j - 1]);

  for (int x = 0; x < n; x++)
    check(a[0] <= a[x] && a[x] <= 100);
  return 0;
}
