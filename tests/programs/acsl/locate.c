#include "algorithms.h"

count locate(const item *items, count length, item wanted) {
  for (count i = 0u; i < length; i++)
    if (items[i] == wanted)
      return i;
  return length;
}
