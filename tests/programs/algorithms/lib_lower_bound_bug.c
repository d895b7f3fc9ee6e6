/*@ predicate increasing{L}(int *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    requires increasing(a, n);
    assigns \nothing;
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] < v;
    ensures \forall integer k; \result <= k < n ==> v <= a[k];
*/
unsigned lower_bound(const int *a, unsigned n, int v) {
  unsigned left = 0u, right = n;
  while (left < right) {
    const unsigned middle = left + (right - left) / 2u;
    if (a[middle] <= v)
      left = middle + 1u;
    else
      right = middle;
  }
  return left;
}