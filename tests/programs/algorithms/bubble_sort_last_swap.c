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

  int end = n;
  do {
    int last = 0;
    for (int j = 1; j < end; j++)
      if (a[j - 1] > a[j]) {
        swap(&a[j - 1], &a[j]);
        last = j;
      }
    end = last;
  } while (end > 1);

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
