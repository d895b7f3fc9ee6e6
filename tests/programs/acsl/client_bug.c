#include "algorithms.h"

int main(void) {
  item table[100];
  fill(table + 1, 100, 0);
}
