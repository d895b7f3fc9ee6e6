// The loop is left from the end of its body.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n], i = 0;
  while (1) {
    a[i] = n - i;
    i++;
    if (i == n)
      break;
  }
  long long s = 0;
  for (i = 0; i < n; i++)
    s += a[i];
  assert(2 * s == (long long)n * (n + 1));
  return 0;
}
