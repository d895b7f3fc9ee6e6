#include "harness.h"

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int m = __VERIFIER_nondet_int();
  assume(m >= 1);
  int a[n][m];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      a[i][j] = __VERIFIER_nondet_int();

  int row = 0, column = 0;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      if (a[i][j] > a[row][column]) {
        row = i;
        column = j;
      }

  for (int x = 0; x < n; x++)
    for (int y = 0; y < m; y++)
      check(a[x][y] <= a[row][column]);
  return 0;
}
