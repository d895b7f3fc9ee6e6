#include "algorithms.h"

//@ logic integer Fib(integer n) = n < 2 ? n : Fib(n - 1) + Fib(n - 2);

/*@ requires 0 <= n <= 40;
    ensures \result == Fib(n);
*/
long fibonacci(int n) {
  long now = 0, next = 1;
  //@ loop invariant 0 <= i <= n && now == Fib(i) && next == Fib(i + 1);
  for (int i = 0; i < n; i++) {
    long sum = now + next;
    now = next;
    next = sum;
  }
  return now;
}
