// Proved: nothing says how long the buffers are, so loopwise infers what the function needs.
// `loopwise annotate --requires` writes that down as a contract.

void differences(int *out, const int *in, int n) {
  for (int i = 0; i < n; i++)
    out[i] = in[i + 1] - in[i];
}
