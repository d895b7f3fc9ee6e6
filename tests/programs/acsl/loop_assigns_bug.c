#include "algorithms.h"

//@ requires \valid_read(a + (0..n-1));
item last(const item *a, count n) {
  item seen = 0;
  //@ loop assigns i;
  for (count i = 0u; i < n; ++i)
    seen = a[i];
  return seen;
}
