#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int m = __VERIFIER_nondet_int();
  assume(m >= 1);
  int a[n + m];
  for (int k = 0; k < n + m; k++)
    a[k] = __VERIFIER_nondet_int();
  int b[m];
  for (int k = 0; k < m; k++)
    b[k] = __VERIFIER_nondet_int();
  for (int x = 0; x + 1 < n; x++)
    assume(a[x] <= a[x + 1]);
  for (int x = 0; x + 1 < m; x++)
    assume(b[x] <= b[x + 1]);

  int i = n - 1, j = m - 1;
  while (j >= 0) {
    if (i >= 0 && a[i] > b[j]) {
      a[i + j + 1] = a[i];
      i--;
    } else {
      a[i + j + 1] = b[j];
      j--;
    }
  }

  for (int x = 0; x + 1 < n + m; x++)
    check(a[x] <= a[x + 1]);
  return 0;
}
