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

  int sorted = 0;
  while (!sorted) {
    sorted = 1;
    for (int i = 1; i < n - 1; i += 2)
      if (a[i] > a[i + 1]) {
        swap(&a[i], &a[i + 1]);
        sorted = 0;
      }
    for (int i = 0; i < n - 1; i += 2)
      if (a[i] > a[i + 1]) {
        swap(&a[i], &a[i + 1]);
        sorted = 0;
      }
  }

  for (int x = 0; x + 1 < n; x++)
    check(a[x] <= a[x + 1]);
  return 0;
}
