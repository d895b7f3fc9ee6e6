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

  int pass = n - 1;
  while (pass > 0) {
    for (int j = n - 2; j >= 0; j--)
      if (a[j] > a[j + 1])
        swap(&a[j], &a[j + 1]);
    pass--;
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
