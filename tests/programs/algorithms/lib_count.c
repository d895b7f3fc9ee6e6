/*@ logic integer occurrences(int *a, integer n, int v) =
      n <= 0 ? 0 : occurrences(a, n - 1, v) + (a[n - 1] == v ? 1 : 0);
*/

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures 0 <= \result <= n;
    ensures \result == occurrences(a, n, v);
*/
unsigned count(const int *a, unsigned n, int v) {
  unsigned counted = 0u;
  for (unsigned i = 0u; i < n; ++i)
    if (a[i] == v)
      counted++;
  return counted;
}