// A sum of half the cells does not survive a rotation.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

static int upper(int a[], int n) {
  long long r = 0;
  for (int i = 0; i < n; i++)
    if (i > n / 2)
      r += a[i];
  return r;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[3000];
  for (int i = 0; i < 3000; i++)
    a[i] = __VERIFIER_nondet_int();
  int before = upper(a, 3000);
  int last = a[2999];
  for (int i = 2999; i > 0; i--)
    a[i] = a[i - 1];
  a[0] = last;
  assert(upper(a, 3000) == before);
  int t = a[1];
  a[1] = a[2999];
  a[2999] = t;
  assert(upper(a, 3000) == before);
  return 0;
}
