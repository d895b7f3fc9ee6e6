// A counter that stops at a cap.
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(2 < n && n < 1000000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int kept = 0, ones = 0;
  for (int i = 0; i < n; i++)
    if (a[i] > 0 && kept < 10) {
      a[i] = 1;
      kept++;
    } else
      a[i] = 0;
  for (int i = 0; i < n; i++)
    if (a[i] == 1)
      ones++;
  assert(ones <= 10);
  return 0;
}
