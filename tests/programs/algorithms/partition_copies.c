#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int small[n], large[n], s = 0, l = 0;
  for (int i = n - 1; i > 0; i--) {
    if (a[i] < a[0])
      small[s++] = a[i];
    else
      large[l++] = a[i];
  }

  check(s + l == n - 1);
  for (int x = 0; x < s; x++)
    for (int y = 0; y < l; y++)
      check(small[x] < large[y]);
  return 0;
}
