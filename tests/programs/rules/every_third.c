// A periodic array has a closed sum.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  long long s[1];
  for (int i = 0; i < n; i++)
    a[i] = i % 3 == 1 ? 6 : 0;
  for (int i = 0; i < n; i++)
    if (i == 0)
      s[0] = 0;
    else
      s[0] += a[i];
  assert(s[0] <= 2LL * n + 2);
  return 0;
}
