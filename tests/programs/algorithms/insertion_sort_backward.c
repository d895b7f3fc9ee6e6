#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int i = n - 2;
  while (i >= 0) {
    int held = a[i];
    int j = i;
    while (j < n - 1) {
      if (a[j + 1] >= held)
        break;
      a[j] = a[j + 1];
      j++;
    }
    a[j] = held;
    i--;
  }

  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
