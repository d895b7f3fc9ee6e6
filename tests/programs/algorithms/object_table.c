#include "harness.h"

#include <stdlib.h>

struct item {
  int weight;
};

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume(n >= 1);
  int a[n];

  struct item *table[n];
  for (int i = 0; i < n; i++) {
    table[i] = 0;
    if (a[i] > 0) {
      table[i] = malloc(sizeof(struct item));
      table[i]->weight = a[i];
    }
  }

  for (int x = 0; x < n; x++)
    if (table[x])
      check(table[x]->weight > 0);
  return 0;
}
