// A flag ends the search, with the position.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int found = 0, at = -1;
  for (int i = n - 1; !found && i >= 0; i--)
    if (a[i] < 0) {
      found = 1;
      at = i;
    }
  assert(!found || a[at] < 0);
  for (int i = at + 1; i < n; i++)
    assert(a[i] >= 0);
  return 0;
}
