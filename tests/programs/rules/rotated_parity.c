// An exclusive or survives a rotation and a swap.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

static int parity(int a[], int n) {
  int r = 0;
  for (int i = 0; i < n; i++)
    r ^= a[i];
  return r;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int before = parity(a, n);
  int last = a[n - 1];
  for (int i = n - 1; i > 0; i--)
    a[i] = a[i - 1];
  a[0] = last;
  assert(parity(a, n) == before);
  int t = a[1];
  a[1] = a[n - 1];
  a[n - 1] = t;
  assert(parity(a, n) == before);
  return 0;
}
