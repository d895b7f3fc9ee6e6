#include "harness.h"

void merge(int *u, int un, int *v, int vn, int *out) {
  int i = 0, j = 0;
  for (int k = 0; k < un + vn; k++) {
    if (j >= vn || (i < un && u[i] <= v[j])) {
      out[k] = u[i];
      i++;
    } else {
      out[k] = v[j];
      j++;
    }
  }
}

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
  for (int x = 0; x + 1 < n; x++)
    assume(a[x] <= a[x + 1]);
  for (int x = 0; x + 1 < m; x++)
    assume(b[x] <= b[x + 1]);

  int c[n + m];
  merge(a, n, b, m, c);
  for (int x = 0; x + 1 < n + m; x++)
    check(c[x] <= c[x + 1]);
  return 0;
}
