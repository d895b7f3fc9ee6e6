#include <stdint.h>
#include <string.h>

#define EEPROM ((volatile uint8_t *)0x08080000)
#define NAME_LENGTH 16

struct config {
  uint16_t gains[3];
  char name[NAME_LENGTH];
};

static struct config active;

static uint16_t read_word(unsigned at) { return EEPROM[at] | (uint16_t)EEPROM[at + 1] << 8; }

int config_load(void) {
  struct config loaded = {0};
  int status = -1;
  if (read_word(0) != 0xC0DE) goto done;
  for (unsigned i = 0; i < 3; i++) loaded.gains[i] = read_word(2 + 2 * i);

  uint8_t length = EEPROM[8];
  if (length > NAME_LENGTH) goto done;
  for (uint8_t i = 0; i < length; i++) loaded.name[i] = (char)EEPROM[9 + i];
  loaded.name[length] = '\0';

  memcpy(&active, &loaded, sizeof active);
  status = 0;
done:
  return status;
}
