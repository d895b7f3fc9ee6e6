// Each cell comes from the one two before it.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  a[0] = 0;
  a[1] = 1;
  for (int i = 2; i < n; i++)
    a[i] = a[i - 2] + 2;
  for (int i = 0; i < n; i++)
    assert(a[i] == i);
  return 0;
}
