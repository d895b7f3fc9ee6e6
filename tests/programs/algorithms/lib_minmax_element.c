/*@ requires 0 < n && \valid(min) && \valid(max);
    requires \valid_read(a + (0 .. n - 1));
    requires \separated(min, max, a + (0 .. n - 1));
    assigns *min, *max;
    ensures *min < n && *max < n;
    ensures \forall integer k; 0 <= k < n ==> a[*min] <= a[k] <= a[*max];
    ensures \forall integer k; *max < k < n ==> a[k] < a[*max];
*/
void minmax_element(const int *a, unsigned n, unsigned *min, unsigned *max) {
  *min = *max = 0u;
  for (unsigned i = 0u; i < n; i++) {
    if (a[i] >= a[*max])
      *max = i;
    if (a[i] < a[*min])
      *min = i;
  }
}