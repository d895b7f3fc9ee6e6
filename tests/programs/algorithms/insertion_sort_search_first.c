#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  for (int i = 1; i < n; i++) {
    int key = a[i], at = 0;
    while (at < i && a[at] <= key)
      at++;
    for (; at <= i; at++) {
      int next = a[at];
      a[at] = key;
      key = next;
    }
  }

  for (int x = 0; x < n - 1; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
