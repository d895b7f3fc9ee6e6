// Multiplying by the identity matrix changes nothing.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  __VERIFIER_assume(n < 1000);
  int e[n][n], b[n];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      e[i][j] = i == j;
  for (int i = 0; i < n; i++) {
    b[i] = 0;
    for (int j = 0; j < n; j++)
      b[i] += e[i][j] * a[j];
  }
  for (int i = 0; i < n; i++)
    assert(b[i] == a[i]);
  return 0;
}
