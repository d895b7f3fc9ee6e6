// Fails only if the first match is far in.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int i = 0;
  while (i < n && a[i] != 0)
    i++;
  assert(i == n || i < 20000);
  return 0;
}
