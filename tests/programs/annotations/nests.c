#define ROWS 8
#define COLUMNS 12

int grid[ROWS][COLUMNS];

void label(void) {
  for (int row = 0; row < ROWS; row++)
    for (int column = 0; column < COLUMNS; column++)
      grid[row][column] = row + column;
  //@ assert grid[ROWS - 1][COLUMNS - 1] == 18;
}

/*@ requires 0 <= n <= 100 && 0 <= m <= 100;
    ensures \result == n * m;
*/
int area(int n, int m) {
  int cells = 0;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      cells++;
  return cells;
}
