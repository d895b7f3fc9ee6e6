// Swapping across the diagonal transposes.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  __VERIFIER_assume(n < 1000);
  int a[n][n], b[n][n];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      a[i][j] = __VERIFIER_nondet_int();
      b[i][j] = a[i][j];
    }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      int t = a[i][j];
      a[i][j] = a[j][i];
      a[j][i] = t;
    }
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      assert(a[i][j] == b[j][i]);
  return 0;
}
