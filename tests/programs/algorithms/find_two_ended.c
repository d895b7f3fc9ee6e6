#include "harness.h"

int find(int *v, int len, int key) {
  int lo = 0, hi = len - 1, at = -1;
  while (lo <= hi && at == -1) {
    if (v[lo] == key)
      at = lo;
    else if (v[hi] == key)
      at = hi;
    else {
      lo++;
      hi--;
    }
  }
  return at;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int key = __VERIFIER_nondet_int();
  int at = find(a, n, key);
  if (at < 0) {
    for (int x = 0; x < n; x++)
      check(a[x] != key);
  } else {
    check(a[at] == key);
  }
  return 0;
}
