/*@ requires \valid_read(a + (0 .. n - 1));
    requires \valid_read(b + (0 .. n - 1));
    assigns \nothing;
    ensures \result != 0 <==> \forall integer k; 0 <= k < n ==> a[k] == b[k];
*/
int equal(const int *a, unsigned n, const int *b) {
  int same = 1;
  for (unsigned i = n; i-- > 0u;)
    if (a[i] != b[i])
      same = 0;
  return same;
}