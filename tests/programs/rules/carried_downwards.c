// A cell carried from the top.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long a[n];
  a[n - 1] = 0;
  for (int i = n - 2; i >= 0; i--)
    a[i] = a[i + 1] + 2 * (n - i) - 3;
  for (long long i = 0; i < n; i++)
    assert(a[i] == (n - 1 - i) * (n - 1 - i));
  return 0;
}
