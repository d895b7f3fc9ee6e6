// Three carried cells in one loop give the cubes.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long a[n], b[n], c[n];
  a[0] = 6;
  b[0] = 1;
  c[0] = 0;
  for (int i = 1; i < n; i++) {
    a[i] = a[i - 1] + 6;
    b[i] = b[i - 1] + a[i - 1];
    c[i] = c[i - 1] + b[i - 1];
  }
  for (long long i = 0; i < n; i++)
    assert(c[i] == i * i * i);
  return 0;
}
