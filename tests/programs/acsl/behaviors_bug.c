#include "algorithms.h"

/*@ behavior negative: assumes x < 0; ensures \result == -x;
    behavior positive: assumes x > 0; ensures \result == x;
    complete behaviors;
*/
item magnitude(item x) { return x < 0 ? -x : x; }
