#include "harness.h"

void swap(int *p, int *q) {
  int t = *p;
  *p = *q;
  *q = t;
}

int main(void) {
  unsigned n = __VERIFIER_nondet_int();
  assume(n > 0);
  int a[n];

  for (unsigned i = n; i-- > 1;) {
    unsigned best = i;
    for (unsigned j = i; j-- > 0;)
      if (a[j] > a[best])
        best = j;
    swap(a + i, a + best);
  }

  for (unsigned x = 1; x < n; x++)
    for (unsigned y = 0; y < x; y++)
      check(a[y] <= a[x]);
  return 0;
}
