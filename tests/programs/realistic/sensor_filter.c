#include <stdint.h>

#define CHANNELS 4
#define WINDOW 8
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define CLAMP(x, lo, hi) ((x) < (lo) ? (lo) : (x) > (hi) ? (hi) : (x))

uint16_t adc_read(int channel);
void report(int channel, float celsius);

static const float curve[] = {-40.0f, -10.5f, 8.0f, 25.0f, 41.5f, 60.0f, 85.0f, 110.0f, 125.0f};
static uint16_t history[CHANNELS][WINDOW];
static unsigned cursor;

static float to_celsius(uint16_t raw) {
  unsigned segment = CLAMP(raw / 512u, 0, ARRAY_SIZE(curve) - 2);
  float fraction = (raw % 512u) / 512.0f;
  return curve[segment] + (curve[segment + 1] - curve[segment]) * fraction;
}

static uint16_t average(const uint16_t *samples, unsigned count) {
  uint32_t sum = 0;
  for (const uint16_t *p = samples; p != samples + count; ++p) sum += *p;
  return (uint16_t)(sum / count);
}

void sensors_tick(void) {
  cursor = (cursor + 1) % WINDOW;
  for (int ch = 0; ch < CHANNELS; ch++) {
    history[ch][cursor] = adc_read(ch);
    report(ch, to_celsius(average(history[ch], WINDOW)));
  }
}
