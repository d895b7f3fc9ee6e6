#include "harness.h"

void insert(int *v, int used, int value) {
  int hole = used;
  while (hole > 0 && v[hole - 1] < value) {
    v[hole] = v[hole - 1];
    hole--;
  }
  v[hole] = value;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];
  for (int k = 0; k < n; k++)
    a[k] = __VERIFIER_nondet_int();

  for (int i = 1; i < n; i++)
    insert(a, i, a[i]);
  for (int x = 0; x < n; x++)
    for (int y = x + 1; y < n; y++)
      check(a[x] >= a[y]);
  return 0;
}
