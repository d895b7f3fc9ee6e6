#include "algorithms.h"

/*@ requires 0 < n && \valid_read(a + (0..n-1));
    ensures Holds(a, n, \result);
*/
item smallest(const item *a, count n) {
  item least = a[0];
  //@ ghost count where = 0;
  /*@ loop invariant 1 <= i <= n && where < n && a[where] == least;
      loop assigns i, least, where;
  */
  for (count i = 1u; i < n; i++)
    if (a[i] < least) {
      least = a[i];
      //@ ghost where = i;
    }
  return least;
}
