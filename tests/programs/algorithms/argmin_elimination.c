#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int left = 0, right = n - 1;
  while (left < right) {
    if (a[left] > a[right])
      left++;
    else
      right--;
  }

  for (int x = n - 1; x >= 0; x--)
    check(a[right] <= a[x]);
  return 0;
}
