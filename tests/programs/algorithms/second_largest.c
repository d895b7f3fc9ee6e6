#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  assume(n >= 2);
  int first = a[0] < a[1], second = 1 - first;
  for (int i = 2; i < n; i++) {
    if (a[i] > a[first]) {
      second = first;
      first = i;
    } else if (a[i] > a[second])
      second = i;
  }

  for (int x = 0; x < n; x++)
    check(x == first || a[x] <= a[second]);
  check(first != second && a[second] <= a[first]);
  return 0;
}
