/*@ predicate has_twins{L}(int *a, integer n) =
      \exists integer k; 0 <= k < n - 1 && a[k] == a[k + 1];
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    behavior some:
      assumes has_twins(a, n);
      ensures \result < n - 1 && a[\result] == a[\result + 1] && !has_twins(a, \result + 1);
    behavior none:
      assumes !has_twins(a, n);
      ensures \result == n;
*/
unsigned adjacent_find(const int *a, unsigned n) {
  if (1u < n)
    for (unsigned i = 0u; i + 1u < n; ++i)
      if (a[i] == a[i + 1u])
        return i;
  return n;
}