/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result != 0 <==> \forall integer k; 0 < k < n ==> a[k] <= a[(k - 1) / 2];
*/
int is_heap(const int *a, unsigned n) {
  unsigned parent = 0u;
  for (unsigned child = 1u; child < n; ++child) {
    if (a[parent] < a[child])
      return 0;
    if (child % 2u == 0u)
      ++parent;
  }
  return 1;
}