#include "harness.h"

int argmin(int *v, int len) {
  int least = v[0], where = 0, i = 1;
  while (i < len) {
    if (v[i] < least) {
      least = v[i];
      where = i;
    }
    i++;
  }
  return where;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int at = argmin(a, n);
  check(0 <= at && at < n);
  for (int x = 0; x < n; x++)
    check(a[at] <= a[x]);
  for (int x = 0; x < at; x++)
    check(a[at] < a[x]);
  return 0;
}
