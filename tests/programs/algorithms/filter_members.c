#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int b[n], used = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0)
      b[used++] = a[i];

  for (int x = 0; x < used; x++) {
    int seen = 0;
    for (int y = 0; y < n; y++)
      if (a[y] == b[x])
        seen = 1;
    check(seen);
  }
  return 0;
}
