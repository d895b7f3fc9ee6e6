#include "algorithms.h"

/*@ requires first <= last && \valid_read(first + (0 .. last - first - 1));
    assigns \nothing;
    ensures first <= \result <= last;
    ensures \result != last ==> *\result == v;
*/
const item *find(const item *first, const item *last, item v) {
  while (first != last && *first != v)
    first++;
  return first;
}
