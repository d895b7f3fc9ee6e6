// Violated: a mark of 100 lands one past the last bin.

#include <stdio.h>

int main(void) {
  int bins[10] = {0};
  int mark;
  while (scanf("%d", &mark) == 1)
    if (0 <= mark && mark <= 100)
      bins[mark / 10]++;

  for (int i = 0; i < 10; i++)
    printf("%2d: %d\n", 10 * i, bins[i]);
  return 0;
}
