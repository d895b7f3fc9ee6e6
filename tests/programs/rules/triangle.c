// A nest of three with dependent bounds.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long c = 0, m = n;
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++)
      for (int k = 0; k <= j; k++)
        c++;
  assert(6 * c == m * (m + 1) * (m + 2));
  return 0;
}
