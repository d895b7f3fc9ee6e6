// Fails only if many cells are large.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int large = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 5000)
      large++;
  assert(large < 3000);
  return 0;
}
