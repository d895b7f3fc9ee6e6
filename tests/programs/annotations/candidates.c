/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    requires \forall integer x, y; 0 <= x <= y < n ==> a[x] <= a[y];
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] < key;
    ensures \forall integer k; \result <= k < n ==> a[k] >= key;
*/
int lower_bound(const int *a, int n, int key) {
  int lo = 0, hi = n;
  while (lo < hi) {
    int mid = lo + (hi - lo) / 2;
    if (a[mid] < key)
      lo = mid + 1;
    else
      hi = mid;
  }
  return lo;
}

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); */
int last_zero(const int *a, int n) {
  int last = -1;
  for (int i = 0; i < n; i++)
    if (a[i] == 0)
      last = i;
  return last;
}

/*@ requires n >= 0 && \valid_read(keys + (0 .. n - 1)) && \valid(tally + (0 .. 255));
    requires \separated(keys + (0 .. n - 1), tally + (0 .. 255));
*/
void histogram(const unsigned char *keys, int n, int *tally) {
  for (int i = 0; i < n; i++)
    tally[keys[i]]++;
}
