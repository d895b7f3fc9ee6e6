// An inner loop adds what the outer one has just summed.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  long long a[n], s = 0, m = n;
  for (int i = 0; i < n; i++)
    a[i] = 0;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++)
      s++;
    for (int j = 0; j <= i; j++)
      a[i] += s;
  }
  for (long long i = 0; i < n; i++)
    assert(a[i] == (i + 1) * (i + 1) * m);
  return 0;
}
