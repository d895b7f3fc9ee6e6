// Rows of a matrix kept in one array.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int m = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 < m && m < 1000 && n < 1000);
  int a[n * m];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      a[i * m + j] = 4;
  for (int k = 0; k < n * m; k++)
    assert(a[k] == 4);
  return 0;
}
