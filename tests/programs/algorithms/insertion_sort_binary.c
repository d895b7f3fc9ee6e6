#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  for (int i = 1; i < n; i++) {
    int key = a[i], lo = 0, hi = i;
    while (lo < hi) {
      int mid = (lo + hi) / 2;
      if (a[mid] <= key)
        lo = mid + 1;
      else
        hi = mid;
    }
    for (int j = i; j > lo; j--)
      a[j] = a[j - 1];
    a[lo] = key;
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
