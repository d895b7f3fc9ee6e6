#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  for (int i = 1; i < n; i++) {
    int j = n - 1 - i, key = a[j];
    j++;
    while (j < n && a[j] < key) {
      a[j - 1] = a[j];
      j++;
    }
    a[j - 1] = key;
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
