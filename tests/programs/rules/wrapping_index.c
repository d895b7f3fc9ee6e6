// An index that wraps around.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n], j = 0;
  for (int i = 0; i < n; i++) {
    a[i] = j;
    j++;
    if (j == 5)
      j = 0;
  }
  for (int i = 0; i < n; i++)
    assert(a[i] == i % 5);
  return 0;
}
