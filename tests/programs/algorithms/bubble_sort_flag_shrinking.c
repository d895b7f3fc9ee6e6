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

  _Bool sorted = 0;
  int done = 0;
  while (!sorted) {
    sorted = 1;
    for (int j = n - 1; j > done; j--)
      if (a[j - 1] > a[j]) {
        swap(&a[j - 1], &a[j]);
        sorted = 0;
      }
    done++;
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
