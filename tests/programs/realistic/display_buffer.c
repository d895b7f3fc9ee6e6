#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define WIDTH 128
#define HEIGHT 64
#define SET_BIT(byte, bit) do { (byte) |= 1 << (bit); } while (0)

static uint8_t frame[WIDTH * HEIGHT / 8];
extern const uint8_t font[96][5];
void spi_send(const uint8_t *bytes, unsigned count);

static void set_pixel(int x, int y) {
  if (x < 0 || x >= WIDTH || y < 0 || y >= HEIGHT) return;
  SET_BIT(frame[x + (y / 8) * WIDTH], y & 7);
}

static void draw_text(int x, int y, const char *text) {
  for (; *text; text++, x += 6) {
    unsigned char c = *text;
    if (c < 32 || c > 127) c = '?';
    for (int col = 0; col < 5; col++)
      for (int row = 0; row < 8; row++)
        if (font[c - 32][col] >> row & 1) set_pixel(x + col, y + row);
  }
}

void show_battery(uint8_t percent) {
  char label[12];
  memset(frame, 0, sizeof frame);
  snprintf(label, sizeof label, "BAT %u%%", percent);
  draw_text(0, 0, label);
  for (int x = 0; x < percent; x++) set_pixel(x, HEIGHT - 1);
  for (int page = 0; page < HEIGHT / 8; page++) spi_send(&frame[page * WIDTH], WIDTH);
}
