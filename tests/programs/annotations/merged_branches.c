/*@ requires n >= 0 && \valid(a + (0 .. n - 1)); */
void clamp(int *a, int n) {
  for (int i = 0; i < n; i++)
    if (a[i] < 0)
      a[i] = 0;
}

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)) && \valid(sign + (0 .. n - 1));
    requires \separated(a + (0 .. n - 1), sign + (0 .. n - 1));
*/
void signs(const int *a, int *sign, int n) {
  for (int i = 0; i < n; i++) {
    if (a[i] < 0)
      sign[i] = -1;
    else
      sign[i] = 1;
  }
}
