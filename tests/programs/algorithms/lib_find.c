/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures 0 <= \result <= n;
    behavior some:
      assumes \exists integer k; 0 <= k < n && a[k] == v;
      ensures \result < n && a[\result] == v;
      ensures \forall integer k; 0 <= k < \result ==> a[k] != v;
    behavior none:
      assumes \forall integer k; 0 <= k < n ==> a[k] != v;
      ensures \result == n;
*/
unsigned find(const int *a, unsigned n, int v) {
  for (unsigned i = 0u; i < n; i++)
    if (a[i] == v)
      return i;
  return n;
}