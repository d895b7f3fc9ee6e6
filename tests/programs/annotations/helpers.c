#include <assert.h>

struct point {
  int x, y;
};

static void fill(int *cells, int n, int value) {
  for (int i = n - 1; i >= 0; i--)
    cells[i] = value;
}

static int total(const int *p, int n) {
  int sum = 0;
  while (n-- > 0)
    sum += *p++;
  return sum;
}

int main(void) {
  int small[10], large[500];
  struct point line[16];
  double weights[16];
  fill(small, 10, 1);
  fill(large + 100, 400, 2);
  for (int i = 0; i < 16; i++) {
    line[i].x = i;
    weights[i] = 0.5;
  }
  assert(small[9] + large[499] == line[3].x);
  return total(small, 10);
}
