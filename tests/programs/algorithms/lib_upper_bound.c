/*@ predicate increasing{L}(int *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    requires increasing(a, n);
    assigns \nothing;
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] <= v;
    ensures \forall integer k; \result <= k < n ==> v < a[k];
*/
unsigned upper_bound(const int *a, unsigned n, int v) {
  unsigned first = 0u, count = n;
  while (count > 0u) {
    unsigned step = count / 2u;
    if (a[first + step] <= v) {
      first += step + 1u;
      count -= step + 1u;
    } else
      count = step;
  }
  return first;
}