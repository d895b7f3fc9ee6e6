/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] != v;
    ensures \forall integer k; \result <= k < n ==> a[k] == \old(a[k]);
*/
unsigned remove_value(int *a, unsigned n, int v) {
  unsigned kept = 0u;
  for (unsigned i = 0u; i < n; ++i)
    if (a[i] != v)
      a[kept++] = a[i];
  return kept;
}