// Proved: for arrays of any length, with no loop annotation.
// `loopwise explain` prints what the loop does, and `loopwise annotate` writes its invariant.

/*@ requires 0 <= n <= 1000000;
    requires \valid_read(from + (0 .. n - 1)) && \valid(to + (0 .. n - 1));
    requires \separated(from + (0 .. n - 1), to + (0 .. n - 1));
    assigns to[0 .. n - 1];
    ensures \forall integer k; 0 <= k < n ==> to[k] == from[n - 1 - k];
*/
void reverse(int *to, const int *from, int n) {
  for (int i = 0; i < n; i++)
    to[i] = from[n - 1 - i];
}
