// Cells take the accumulator as it grows.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long a[n], b[n], s[1];
  s[0] = 0;
  for (int i = 0; i < n; i++)
    a[i] = 2;
  for (int i = 0; i < n; i++) {
    s[0] += a[i];
    b[i] = s[0] + a[i];
  }
  for (int i = 0; i < n; i++)
    assert(b[i] == 2LL * i + 4);
  return 0;
}
