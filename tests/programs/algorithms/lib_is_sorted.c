/*@ predicate increasing{L}(int *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result != 0 <==> increasing(a, n);
*/
int is_sorted(const int *a, unsigned n) {
  if (0u < n)
    for (unsigned i = 0u; i < n - 1u; ++i)
      if (a[i] > a[i + 1u])
        return 0;
  return 1;
}