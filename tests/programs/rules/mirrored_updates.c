// Updates at mirrored places cancel.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n], b[n];
  for (int i = 0; i < n; i++)
    a[i] = b[i] = 0;
  while (1) {
    int p = __VERIFIER_nondet_int();
    __VERIFIER_assume(0 <= p && p < n);
    a[p] += 3;
    b[n - 1 - p] -= 3;
    if (__VERIFIER_nondet_int())
      break;
  }
  long long s = 0;
  for (int i = 0; i < n; i++)
    s += a[i] + b[i];
  assert(s == 0);
  return 0;
}
