#include "harness.h"

void sort(int count, int v[]) {
  int i = 0;
  while (i < count) {
    int j = count - 1;
    while (j > i) {
      if (v[j] < v[j - 1]) {
        int t = v[j];
        v[j] = v[j - 1];
        v[j - 1] = t;
      }
      j--;
    }
    i++;
  }
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  sort(n, a);
  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] <= a[y]);
  return 0;
}
