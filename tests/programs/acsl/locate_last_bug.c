#include "algorithms.h"

count locate(const item *a, count n, item v) {
  for (count i = n; i > 0u; i--)
    if (a[i - 1] == v)
      return i - 1;
  return n;
}
