#include "algorithms.h"

/*@ requires \valid_read(a + (0..n-1)) && Ascending(a, n);
    assigns \nothing;
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] < v;
    ensures \forall integer k; \result <= k < n ==> v <= a[k];
*/
count lower_bound(const item *a, count n, item v) {
  count left = 0u, right = n;
  //@ loop invariant 0 <= left <= right <= n;
  //@ loop invariant \forall integer k; 0 <= k < left ==> a[k] < v;
  //@ loop invariant \forall integer k; right <= k < n ==> v <= a[k];
  //@ loop assigns left, right;
  while (left < right) {
    const count middle = left + (right - left) / 2u;
    if (a[middle] < v)
      left = middle + 1u;
    else
      right = middle;
  }
  return left;
}
