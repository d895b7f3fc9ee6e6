#include <assert.h>
#include <stddef.h>

void scale(int *out, const int *in, size_t n, int factor) {
  for (size_t i = 0; i < n; i++)
    out[i] = factor * in[i];
}

int largest(const int *a, int n) {
  int best = a[0];
  for (int i = 1; i < n; i++)
    if (a[i] > best)
      best = a[i];
  return best;
}

int last(const int *a, int n) {
  assert(n < 1000);
  if (n <= 0)
    return 0;
  return a[n - 1];
}

/*@ requires rows >= 0 && columns >= 0;
    ensures \true;
*/
void clear(int *cells, int rows, int columns) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < columns; c++)
      cells[r * columns + c] = 0;
}

size_t length(const char *s) {
  size_t n = 0;
  while (s[n])
    n++;
  return n;
}
