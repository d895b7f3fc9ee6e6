// Running maxima never fall, and bound the cells.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int m[n];
  m[0] = a[0];
  for (int i = 1; i < n; i++)
    m[i] = a[i] > m[i - 1] ? a[i] : m[i - 1];
  for (int i = 1; i < n; i++)
    assert(m[i] >= m[i - 1] && m[i] >= a[i]);
  return 0;
}
