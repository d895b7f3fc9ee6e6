/*@ predicate increasing{L}(int *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures increasing(a, n);
*/
void insertion_sort(int *a, unsigned n) {
  for (unsigned i = 1u; i < n; ++i) {
    int v = a[i];
    unsigned j = i;
    for (; j > 0u && v < a[j - 1u]; --j)
      a[j] = a[j - 1u];
    a[j] = v;
  }
}