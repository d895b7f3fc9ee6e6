#include <stdbool.h>
#include <stdint.h>

typedef struct {
  volatile uint32_t SR;
  volatile uint32_t DR;
} USART_TypeDef;

#define USART1 ((USART_TypeDef *)0x40013800UL)
#define SR_RXNE (1u << 5)
#define SR_TXE (1u << 7)
#define RX_SIZE 64u

static uint8_t rx_buf[RX_SIZE];
static volatile uint8_t rx_head, rx_tail;

void USART1_IRQHandler(void) {
  if (USART1->SR & SR_RXNE) {
    uint8_t head = rx_head;
    if ((uint8_t)(head - rx_tail) < RX_SIZE) {
      rx_buf[head & (RX_SIZE - 1)] = (uint8_t)USART1->DR;
      rx_head = head + 1;
    }
  }
}

static bool uart_get(uint8_t *out) {
  if (rx_head == rx_tail) return false;
  *out = rx_buf[rx_tail++ % RX_SIZE];
  return true;
}

void uart_write(const uint8_t *data, uint16_t len) {
  while (len--) {
    while (!(USART1->SR & SR_TXE)) {}
    USART1->DR = *data++;
  }
}

uint8_t uart_read_line(char line[32]) {
  uint8_t n = 0, c;
  while (n < 31 && uart_get(&c) && c != '\n') line[n++] = (char)c;
  line[n] = '\0';
  return n;
}
