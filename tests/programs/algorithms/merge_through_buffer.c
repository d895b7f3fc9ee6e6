#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int mid = __VERIFIER_nondet_int();
  assume(0 < mid && mid < n);
  for (int x = 0; x + 1 < mid; x++)
    assume(a[x] <= a[x + 1]);
  for (int x = mid; x < n - 1; x++)
    assume(a[x] <= a[x + 1]);
  int buffer[n];
  int i = 0, j = mid, k = 0;
  while (k < n) {
    if (i == mid)
      buffer[k++] = a[j++];
    else if (j == n)
      buffer[k++] = a[i++];
    else if (a[j] < a[i])
      buffer[k++] = a[j++];
    else
      buffer[k++] = a[i++];
  }
  for (k = 0; k < n; k++)
    a[k] = buffer[k];

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
