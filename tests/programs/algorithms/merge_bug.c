#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int m = __VERIFIER_nondet_int();
  assume(m >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();
  int b[m];
  for (int k = 0; k < m; k++)
    b[k] = __VERIFIER_nondet_int();
  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      assume(a[x] <= a[y]);
  for (int x = 0; x < m; x++)
    for (int y = x + 1; y < m; y++)
      assume(b[x] <= b[y]);

  int c[n + m];
  int i = 0, j = 0, k = 0;
  while (i < n && j < m) {
    if (a[i] <= b[0])
      c[k++] = a[i++];
    else
      c[k++] = b[j++];
  }
  while (i < n)
    c[k++] = a[i++];
  while (j < m)
    c[k++] = b[j++];

  for (int x = 0; x < n + m; x++)
    for (int y = x + 1; y < n + m; y++)
      check(c[x] <= c[y]);
  return 0;
}
