#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int last = n - 1;
  while (last > 0) {
    int at = 0, top = a[0];
    for (int j = 1; j <= last; j++) {
      if (a[j] > top) {
        top = a[j];
        at = j;
      }
    }
    a[at] = a[last];
    a[last] = top;
    last--;
  }

  for (int x = 0; x + 1 < n; x++)
    check(a[x] <= a[x + 1]);
  return 0;
}
