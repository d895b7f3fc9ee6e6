// Signs alternate.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n], sign = 1, s = 0;
  for (int i = 0; i < n; i++) {
    a[i] = sign;
    sign = -sign;
  }
  for (int i = 0; i < n; i++)
    s += a[i];
  assert(s == n % 2);
  return 0;
}
