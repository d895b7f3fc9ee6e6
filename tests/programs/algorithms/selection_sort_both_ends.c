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

  for (int lo = 0, hi = n - 1; lo < hi; lo++, hi--) {
    int min = lo, max = lo;
    for (int k = lo; k <= hi; k++) {
      if (a[k] > a[max])
        max = k;
      else if (a[k] < a[min])
        min = k;
    }
    swap(&a[lo], &a[min]);
    if (max == lo)
      max = min;
    swap(&a[hi], &a[max]);
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
