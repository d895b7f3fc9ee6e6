#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  int order[n];
  for (int i = 0; i < n; i++) {
    int j = i;
    while (j > 0 && a[order[j - 1]] > a[i]) {
      order[j] = order[j - 1];
      j--;
    }
    order[j] = i;
  }

  for (int x = 0; x < n; x++)
    for (int y = x; y < n; y++)
      check(a[order[x]] <= a[order[y]]);
  return 0;
}
