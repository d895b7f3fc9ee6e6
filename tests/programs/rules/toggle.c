// A flag that flips.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n], on = 0;
  for (int i = 0; i < n; i++) {
    a[i] = on;
    on = 1 - on;
  }
  for (int i = 1; i < n; i++)
    assert(a[i] + a[i - 1] == 1);
  return 0;
}
