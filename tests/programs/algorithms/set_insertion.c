#include "harness.h"

int contains(int *v, int len, int key) {
  for (int i = 0; i < len; i++)
    if (v[i] == key)
      return 1;
  return 0;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  int set[n], used = 0;
  for (int i = 0; i < n; i++)
    if (!contains(set, used, a[i]))
      set[used++] = a[i];

  for (int x = 0; x < used; x++)
    for (int y = x + 1; y < used; y++)
      check(set[x] != set[y]);
  return 0;
}
