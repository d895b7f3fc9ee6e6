#include <stdio.h>
#include <stdlib.h>

int main(int argc, char *argv[]) {
  if (argc < 2) {
    printf("usage: %s ROWS\n", argv[0]);
    return 1;
  }
  int rows = atoi(argv[1]);
  if (rows < 1 || rows > 30) return 1;

  long **t = malloc(rows * sizeof(long *));
  for (int i = 0; i < rows; i++) t[i] = calloc(rows, sizeof(long));

  for (int i = 0; i < rows; i++) {
    t[i][0] = t[i][i] = 1;
    for (int j = 1; j < i; j++) t[i][j] = t[i - 1][j - 1] + t[i - 1][j];
  }
  for (int j = 0; j < rows; j++) printf("%ld ", t[rows - 1][j]);

  for (int i = 0; i < rows; i++) free(t[i]);
  free(t);
  return 0;
}
