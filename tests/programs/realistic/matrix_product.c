#include <stdio.h>
#define SIZE 10

void readMatrix(int m[][SIZE], int rows, int cols) {
  for (int i = 0; i < rows; ++i)
    for (int j = 0; j < cols; ++j) scanf("%d", &m[i][j]);
}

void multiply(int a[][SIZE], int b[][SIZE], long c[][SIZE], int r1, int c1, int c2) {
  for (int i = 0; i < r1; ++i)
    for (int j = 0; j < c2; ++j) {
      c[i][j] = 0;
      for (int k = 0; k < c1; ++k) c[i][j] += (long)a[i][k] * b[k][j];
    }
}

int main() {
  int a[SIZE][SIZE], b[SIZE][SIZE], r1, c1, c2;
  long c[SIZE][SIZE];
  scanf("%d %d %d", &r1, &c1, &c2);
  if (r1 > SIZE || c1 > SIZE || c2 > SIZE) {
    puts("too large");
    return 1;
  }
  readMatrix(a, r1, c1);
  readMatrix(b, c1, c2);
  multiply(a, b, c, r1, c1, c2);
  for (int i = 0; i < r1; ++i) {
    for (int j = 0; j < c2; ++j) printf("%ld\t", c[i][j]);
    putchar('\n');
  }
}
