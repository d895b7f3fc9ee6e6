// Changing one cell changes the sum by as much.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int p = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= p && p < n);
  long long before = 0, after = 0;
  for (int i = 0; i < n; i++)
    before += a[i];
  a[p] += 5;
  for (int i = n; i > 0; i--)
    after += a[i - 1];
  assert(after == before + 5);
  return 0;
}
