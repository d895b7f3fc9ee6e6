#include "algorithms.h"

item low, high;

/*@ behavior small: assumes v < 10; assigns low; ensures low == v;
    behavior large: assumes v >= 10; assigns high; ensures high == v;
*/
void record(item v) { if (v < 10) low = v; else high = v; }

int main(void) {
  record(3);
  record(30);
  //@ assert low == 3 && high == 30;
}
