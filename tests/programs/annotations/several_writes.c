/*@ requires n >= 0 && \valid(pairs + (0 .. 2 * n - 1)); */
void number_pairs(int *pairs, int n) {
  for (int i = 0; i < n; i++) {
    pairs[2 * i] = i;
    pairs[2 * i + 1] = -i;
  }
}

/*@ requires n >= 1 && \valid(a + (0 .. n - 1));
    ensures \forall integer k; 1 <= k < n ==> a[k] == \old(a[k - 1]);
*/
void shift_right(int *a, int n) {
  for (int i = n - 1; i > 0; i--)
    a[i] = a[i - 1];
}

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[n - 1 - k]);
*/
void mirror(int *a, int n) {
  for (int lo = 0, hi = n - 1; lo < hi; lo++, hi--) {
    int held = a[lo];
    a[lo] = a[hi];
    a[hi] = held;
  }
}
