/*@ requires \valid_read(a + (0 .. n - 1));
    requires \valid_read(b + (0 .. n - 1));
    assigns \nothing;
    ensures \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] == b[k];
    ensures \result < n ==> a[\result] != b[\result];
*/
unsigned mismatch(const int *a, unsigned n, const int *b) {
  unsigned i = 0u;
  while (i != n && a[i] == b[i])
    ++i;
  return i;
}