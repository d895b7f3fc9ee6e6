#include "harness.h"

int main(void) {
  int a[10000];
  for (int k = 0; k < 10000; k++)
    a[k] = __VERIFIER_nondet_int();

  int sum = 0;
  for (int i = 0; i < 500; i++)
    sum += i;
  for (int i = 1; i <= 9999; i++) {
    int key = a[i], j;
    for (j = i; j >= 1 && key < a[j - 1]; --j)
      a[j] = a[j - 1];
    a[j] = key;
  }

  for (int x = 0; x < 10000; x++)
    for (int y = x + 1; y < 10000; y++)
      check(a[x] <= a[y]);
  return 0;
}
