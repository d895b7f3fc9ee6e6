#include <stddef.h>
#include <stdint.h>

#define MAX_TASKS 8
#define TICKS (*(volatile uint32_t *)0xE000E018)
#define GPIO_OUT (*(volatile uint32_t *)0x50000504)

typedef void (*task_fn)(void);

struct task {
  task_fn run;
  uint32_t period, last;
  unsigned enabled : 1;
};

static struct task tasks[MAX_TASKS];
static size_t task_count;

static int task_add(task_fn run, uint32_t period) {
  if (task_count >= MAX_TASKS) return -1;
  tasks[task_count] = (struct task){.run = run, .period = period, .enabled = 1};
  return (int)task_count++;
}

static void blink(void) {
  static const uint8_t pattern[] = {1, 0, 1, 0, 0, 0};
  static unsigned step;
  GPIO_OUT = (GPIO_OUT & ~1u) | pattern[step++ % sizeof pattern];
}

static void kick_watchdog(void) { GPIO_OUT ^= 1u << 31; }

int main(void) {
  task_add(blink, 250);
  task_add(kick_watchdog, 10);
  while (1) {
    uint32_t now = TICKS;
    for (size_t i = 0; i < task_count; i++) {
      struct task *t = &tasks[i];
      if (t->enabled && now - t->last >= t->period) {
        t->last = now;
        t->run();
      }
    }
  }
}
