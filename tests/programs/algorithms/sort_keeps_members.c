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

  int old[n];
  for (int i = 0; i < n; i++)
    old[i] = a[i];
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++)
      if (a[j] < a[i])
        swap(&a[i], &a[j]);

  for (int x = 0; x < n; x++) {
    int seen = 0;
    for (int y = 0; y < n; y++)
      if (a[y] == old[x])
        seen = 1;
    check(seen);
  }
  return 0;
}
