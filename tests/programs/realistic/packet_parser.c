#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define MAX_PAYLOAD 32

typedef enum { WAIT_SYNC, WAIT_LEN, WAIT_DATA, WAIT_CRC } state_t;

typedef struct __attribute__((packed)) {
  uint8_t len;
  uint8_t payload[MAX_PAYLOAD];
} packet_t;

extern int serial_poll(void);
extern void on_packet(const packet_t *packet);

static const uint8_t crc_nibble[16] = {0x00, 0x07, 0x0e, 0x09, 0x1c, 0x1b, 0x12, 0x15,
                                       0x38, 0x3f, 0x36, 0x31, 0x24, 0x23, 0x2a, 0x2d};

static uint8_t crc8(const void *data, size_t n) {
  const uint8_t *p = data;
  uint8_t crc = 0;
  for (size_t i = 0; i < n; i++) {
    crc ^= p[i];
    crc = (uint8_t)(crc << 4) ^ crc_nibble[crc >> 4];
    crc = (uint8_t)(crc << 4) ^ crc_nibble[crc >> 4];
  }
  return crc;
}

int main(void) {
  packet_t packet;
  state_t state = WAIT_SYNC;
  uint8_t got = 0;
  memset(&packet, 0, sizeof packet);
  for (;;) {
    int c = serial_poll();
    if (c < 0) continue;
    switch (state) {
    case WAIT_SYNC:
      if (c == 0x7e) state = WAIT_LEN;
      break;
    case WAIT_LEN:
      if (c == 0 || c > MAX_PAYLOAD) goto resync;
      packet.len = (uint8_t)c;
      got = 0;
      state = WAIT_DATA;
      break;
    case WAIT_DATA:
      packet.payload[got++] = (uint8_t)c;
      if (got == packet.len) state = WAIT_CRC;
      break;
    case WAIT_CRC:
      if (crc8(&packet, 1u + packet.len) == c) on_packet(&packet);
    resync:
      state = WAIT_SYNC;
    }
  }
}
