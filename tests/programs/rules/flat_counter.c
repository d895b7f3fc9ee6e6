// A counter that runs through a nest.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  __VERIFIER_assume(n < 1000);
  int a[3 * n], k = 0;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < 3; j++) {
      a[k] = i;
      k++;
    }
  for (k = 0; k < 3 * n; k++)
    assert(a[k] == k / 3);
  return 0;
}
