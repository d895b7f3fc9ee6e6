#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int key = __VERIFIER_nondet_int();
  _Bool found = 0;
  int lo = 0, hi = n - 1;
  while (lo <= hi) {
    found = found || a[lo] == key || a[hi] == key;
    lo++;
    hi--;
  }

  _Bool seen = 0;
  for (int x = 0; x < n; x++)
    if (a[x] == key)
      seen = 1;
  check(found == seen);
  return 0;
}
