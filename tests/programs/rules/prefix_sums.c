// Differences undo prefix sums.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  long long p[n];
  p[0] = a[0];
  for (int i = 1; i < n; i++)
    p[i] = p[i - 1] + a[i];
  for (int i = n - 1; i > 0; i--)
    p[i] -= p[i - 1];
  for (int i = 0; i < n; i++)
    assert(p[i] == a[i]);
  return 0;
}
