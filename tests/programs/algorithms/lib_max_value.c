/*@ requires 0 < n;
    requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \forall integer k; 0 <= k < n ==> a[k] <= \result;
    ensures \exists integer k; 0 <= k < n && a[k] == \result;
*/
int max_value(const int *a, unsigned n) {
  const int *end = a + n;
  int max = *a;
  for (const int *p = a + 1; p != end; ++p)
    if (max < *p)
      max = *p;
  return max;
}