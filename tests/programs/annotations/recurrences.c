/*@ requires 0 <= n <= 1000;
    ensures \result == n * (n + 1) / 2;
*/
int triangle(int n) {
  int total = 0;
  for (int i = 1; i <= n; i++)
    total += i;
  return total;
}

/*@ requires n >= 1 && \valid(a + (0 .. n - 1)); */
void ramp(int *a, int n) {
  a[0] = 5;
  for (int i = 1; i < n; i++)
    a[i] = a[i - 1] + 3;
}
