// Fails only from the 70,000th cell on.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long a[n];
  a[0] = 0;
  for (int i = 1; i < n; i++)
    a[i] = a[i - 1] + 2 * i - 1;
  for (int i = 0; i < n; i++)
    assert(a[i] < 70000LL * 70000);
  return 0;
}
