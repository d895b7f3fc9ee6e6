// A sum splits at any point.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int p = __VERIFIER_nondet_int(), i = 0;
  __VERIFIER_assume(0 <= p && p <= n);
  long long parts = 0, whole = 0;
  for (; i < p; i++)
    parts += a[i];
  for (; i < n; i++)
    parts += a[i];
  for (i = 0; i < n; i++)
    whole += a[i];
  assert(parts == whole);
  return 0;
}
