// Cells marked in any order number at most half.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = 0;
  int go = __VERIFIER_nondet_int();
  while (go) {
    int p = __VERIFIER_nondet_int();
    __VERIFIER_assume(0 <= p && p < n);
    if (p % 2 == 1)
      a[p] = 1;
    go = __VERIFIER_nondet_int();
  }
  int marked = 0;
  for (int i = 0; i < n; i++)
    marked += a[i];
  assert(marked <= n / 2);
  return 0;
}
