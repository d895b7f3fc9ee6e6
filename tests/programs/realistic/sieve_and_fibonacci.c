#include <stdio.h>
#include <string.h>

#define LIMIT 1000

long long memo[91];

long long fib(int n) {
  if (n < 2) return n;
  if (memo[n] != 0) return memo[n];
  return memo[n] = fib(n - 1) + fib(n - 2);
}

int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }

int main(void) {
  char prime[LIMIT + 1];
  memset(prime, 1, sizeof(prime));
  prime[0] = prime[1] = 0;
  for (int p = 2; p * p <= LIMIT; p++)
    if (prime[p])
      for (int m = p * p; m <= LIMIT; m += p) prime[m] = 0;

  int n;
  scanf("%d", &n);
  if (n < 0 || n > 90) return 1;
  printf("fib = %lld, gcd with 90 = %d, %s\n", fib(n), gcd(n, 90), prime[n] ? "prime" : "composite");
  return 0;
}
