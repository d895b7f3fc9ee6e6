/*@ predicate increasing{L}(int *a, integer n) =
      \forall integer i, j; 0 <= i < j < n ==> a[i] <= a[j];
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    requires \valid_read(b + (0 .. m - 1)) && \valid(c + (0 .. n + m - 1));
    requires n + m <= 4294967295 && increasing(a, n) && increasing(b, m);
    assigns c[0 .. n + m - 1];
    ensures increasing(c, n + m);
*/
void merge(const int *a, unsigned n, const int *b, unsigned m, int *c) {
  unsigned i = 0u, j = 0u, x = 0u;
  while (i < n && j < m) {
    if (a[i] < b[j])
      c[x++] = a[i++];
    else
      c[x++] = b[j++];
  }
  for (; i < n; ++i)
    c[x++] = a[i];
  for (; j < m; ++j)
    c[x++] = b[j];
}