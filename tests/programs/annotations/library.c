typedef int value_type;
typedef unsigned int size_type;

/*@ predicate AllEqual(value_type *a, integer m, integer n, value_type v) =
      \forall integer i; m <= i < n ==> a[i] == v;

    logic integer Count(value_type *a, integer n, value_type v) =
      n <= 0 ? 0 : Count(a, n - 1, v) + (a[n - 1] == v ? 1 : 0);
*/

/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures AllEqual(a, 0, n, v);
*/
void fill(value_type *a, size_type n, value_type v) {
  for (size_type i = 0u; i < n; ++i)
    a[i] = v;
}

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == Count(a, n, v);
*/
size_type count(const value_type *a, size_type n, value_type v) {
  size_type counted = 0u;
  for (size_type i = 0u; i < n; ++i)
    if (a[i] == v)
      counted++;
  return counted;
}

/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result <= n;
    ensures \result < n ==> a[\result] == a[\result + 1];
    ensures \forall integer i; 0 <= i < \result && i + 1 < n ==> a[i] != a[i + 1];
*/
size_type adjacent_find(const value_type *a, size_type n) {
  if (n > 1u) {
    for (size_type i = 0u; i + 1u < n; ++i)
      if (a[i] == a[i + 1u])
        return i;
  }
  return n;
}

/*@ requires \valid_read(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1));
    requires \separated(a + (0 .. n - 1), b + (0 .. n - 1));
    assigns b[0 .. n - 1];
    ensures \forall integer i; 0 <= i < n ==> b[i] == a[i];
*/
void copy_backward(const value_type *a, size_type n, value_type *b) {
  for (size_type i = n; i > 0u; --i)
    b[i - 1u] = a[i - 1u];
}

/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures \forall integer i; 0 <= i < n ==> a[i] == \old(a[n - 1 - i]);
*/
void reverse(value_type *a, size_type n) {
  const size_type half = n / 2u;
  for (size_type i = 0u; i < half; ++i) {
    value_type held = a[i];
    a[i] = a[n - 1u - i];
    a[n - 1u - i] = held;
  }
}
