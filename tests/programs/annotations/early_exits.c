/*@ requires n >= 1 && \valid_read(a + (0 .. n - 1));
    ensures \result == 1 <==> \forall integer k; 1 <= k < n ==> a[k - 1] <= a[k];
*/
int is_sorted(const int *a, int n) {
  for (int i = 1; i < n; i++)
    if (a[i - 1] > a[i])
      return 0;
  return 1;
}

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); */
int contains(const int *a, int n, int value) {
  int found = 0;
  for (int i = 0; i < n && !found; i++)
    if (a[i] == value)
      found = 1;
  return found;
}
