// Violated: the loop stops one cell early. loopwise shows the smallest input that exposes it,
// and `loopwise check --emit-test FOLDER` turns that into a C program.

#include <assert.h>

/*@ requires 0 < n && \valid_read(a + (0 .. n - 1)); */
int maximum(const int *a, int n) {
  int best = a[0];
  for (int i = 1; i < n - 1; i++)
    if (a[i] > best)
      best = a[i];

  for (int k = 0; k < n; k++)
    assert(a[k] <= best);
  return best;
}
