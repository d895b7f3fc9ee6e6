/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    behavior empty:
      assumes n == 0;
      ensures \result == 0;
    behavior not_empty:
      assumes 0 < n;
      ensures 0 <= \result < n;
      ensures \forall integer k; 0 <= k < n ==> a[k] <= a[\result];
      ensures \forall integer k; 0 <= k < \result ==> a[k] < a[\result];
*/
unsigned max_element(const int *a, unsigned n) {
  if (0u < n) {
    unsigned max = 0u;
    for (unsigned i = 1u; i < n; i++)
      if (a[max] < a[i])
        max = i;
    return max;
  }
  return n;
}