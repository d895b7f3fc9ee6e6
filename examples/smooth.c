// Violated: only by the last of a million iterations, in a file with no annotation at all.

#define SAMPLES 1000000

static short samples[SAMPLES];

void smooth(void) {
  for (int i = 0; i < SAMPLES; i++)
    samples[i] = (samples[i] + samples[i + 1]) / 2;
}
