/*@ requires \valid_read(a + (0 .. n - 1));
    requires \valid(b + (0 .. n - 1));
    requires \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> b[k] != v;
    ensures \forall integer k; \result <= k < n ==> b[k] == \old(b[k]);
    ensures \forall integer j; 0 <= j < \result ==> \exists integer k; 0 <= k < n && a[k] == b[j];
*/
unsigned remove_copy(const int *a, unsigned n, int *b, int v) {
  unsigned k = 0u;
  for (unsigned i = 0u; i < n; ++i)
    if (a[i] != v)
      b[k++] = a[i];
  return k;
}