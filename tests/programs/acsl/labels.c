#include "algorithms.h"

//@ requires \valid(a + (0..n-1));
void bump(item *a, count n) {
  //@ ghost before: ;
  for (count i = 0u; i < n; i++) {
    a[i]++;
    //@ assert a[i] == \at(a[i], LoopCurrent) + 1 == \at(a[\at(i, Here)], LoopEntry) + 1;
  }
  //@ assert \forall integer k; 0 <= k < n ==> a[k] == \at(a[k], before) + 1;
}
