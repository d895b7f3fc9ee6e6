#include "algorithms.h"

int main(void) {
  item table[100];
  table[99] = 5;
  fill(table, 99, 0);
  //@ assert table[99] == 5 && table[42] == 0;
  count at = locate(table, 100, 5);
  //@ assert at == 99;
}
