// Fails only in a large matrix.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  __VERIFIER_assume(n < 1000);
  int a[n][n];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      a[i][j] = i + 2 * j;
  assert(a[n - 1][n / 2] != 600);
  return 0;
}
