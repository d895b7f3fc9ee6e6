/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)) && \valid_read(b + (0 .. n - 1)); */
long dot(const int *a, const int *b, int n) {
  long total = 0;
  for (int i = 0; i < n; i++)
    total += (long)a[i] * b[i];
  return total;
}

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); */
int occurrences(const int *a, int n, int value) {
  int seen = 0;
  for (int i = n - 1; i >= 0; i--)
    if (a[i] == value)
      seen++;
  return seen;
}

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); */
int lowest(const int *a, int n, int ceiling) {
  int low = ceiling;
  for (int i = 0; i < n; i++)
    if (a[i] < low)
      low = a[i];
  return low;
}

/*@ requires n >= 0 && \valid_read(bytes + (0 .. n - 1)); */
unsigned char parity(const unsigned char *bytes, int n) {
  unsigned char check = 0;
  for (int i = 0; i < n; i++)
    check ^= bytes[i];
  return check;
}
