#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();
  for (int x = 0; x + 1 < n; x++)
    assume(a[x] <= a[x + 1]);

  int key = __VERIFIER_nondet_int();
  int lo = 0, hi = n - 1, found = 0;
  while (lo <= hi && !found) {
    int mid = (lo + hi) / 2;
    if (a[mid] == key)
      found = 1;
    else if (a[mid] < key)
      lo = mid + 1;
    else
      hi = mid - 1;
  }

  if (!found)
    for (int x = 0; x < n; x++)
      check(a[x] != key);
  return 0;
}
