/*@ requires \valid_read(a + (0 .. n - 1));
    requires \valid_read(b + (0 .. m - 1));
    assigns \nothing;
    ensures \result <= n;
    ensures \forall integer i, j; 0 <= i < \result && 0 <= j < m ==> a[i] != b[j];
    ensures \result < n ==> \exists integer k; 0 <= k < m && b[k] == a[\result];
*/
unsigned find_first_of(const int *a, unsigned n, const int *b, unsigned m) {
  for (unsigned i = 0u; i < n; i++)
    for (unsigned j = 0u; j < m; j++)
      if (a[i] == b[j])
        return i;
  return n;
}