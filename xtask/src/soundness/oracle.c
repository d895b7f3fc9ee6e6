/* Runs programs on all their inputs, in one process, and prints where they fail.
 *
 * The programs carry gcc's address and undefined-behaviour instrumentation. This file takes the
 * place of the handlers that would print a report and exit: it notes the place and ends the run. */
#define _GNU_SOURCE
#define RUNTIME
#include "oracle.h"

#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include <unistd.h>

enum { CAPACITY = 1024, PATIENCE_SECONDS = 60 };

static jmp_buf end_of_run;
static int current, is_measuring, shifts_wrap;

static struct { int value, high; } choices[CAPACITY];
static int chosen, known_choices;

static struct { long extreme, limit; int is_reached; } probes[CAPACITY];

static void *blocks[CAPACITY];
static int block_count;

static char *places[CAPACITY];
static int place_count;

#define CALLER ((char *)__builtin_return_address(0) - 1)

static void note(enum failure kind, char *place) {
  for (int i = 0; i < place_count; i++)
    if (places[i] == place) return;
  if (is_measuring) return;
  places[place_count++] = place;
  printf("failure %d %d %p\n", current, kind, (void *)place);
}

static void fail(enum failure kind, char *place) {
  note(kind, place);
  _longjmp(end_of_run, 1);
}

void note_false_claim(void) { note(CLAIM, CALLER); }
void fail_assertion(void) { fail(CLAIM, CALLER); }

#define HANDLER(name, kind) void name() { fail(kind, CALLER); }
#define ACCESS_HANDLER(name) void name(void *address) { (void)address; fail(UNDEFINED, CALLER); }
#define ACCESS_HANDLERS(size) \
  ACCESS_HANDLER(__asan_report_load##size) ACCESS_HANDLER(__asan_report_store##size)
ACCESS_HANDLERS(1) ACCESS_HANDLERS(2) ACCESS_HANDLERS(4) ACCESS_HANDLERS(8) ACCESS_HANDLERS(16)
HANDLER(__ubsan_handle_out_of_bounds, UNDEFINED)
HANDLER(__ubsan_handle_vla_bound_not_positive, UNDEFINED)
HANDLER(__ubsan_handle_add_overflow, OVERFLOW)
HANDLER(__ubsan_handle_sub_overflow, OVERFLOW)
HANDLER(__ubsan_handle_mul_overflow, OVERFLOW)
HANDLER(__ubsan_handle_negate_overflow, OVERFLOW)

/* The counts are always valid. Unless overflow is checked, loopwise shifts as gcc does. */
void __ubsan_handle_shift_out_of_bounds() {
  if (!shifts_wrap) fail(OVERFLOW, CALLER);
}

void __ubsan_handle_divrem_overflow(void *site, void *dividend, void *divisor) {
  (void)site, (void)dividend;
  fail(divisor ? OVERFLOW : UNDEFINED, CALLER);
}

/* An index that wrapped around lands far from any object. */
static void on_fault(int signal, siginfo_t *details, void *context) {
  (void)signal, (void)details;
  mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
#ifdef __aarch64__
  fail(UNDEFINED, (char *)machine->pc);
#else
  fail(UNDEFINED, (char *)machine->gregs[REG_RIP]);
#endif
}

void *allocate(size_t size) {
  void *block = blocks[block_count++] = malloc(size);
  if (size == 0) __asan_poison_memory_region(block, 1);
  return block;
}

void release(void *block) {
  for (int i = 0; i < block_count; i++)
    if (blocks[i] == block) {
      blocks[i] = blocks[--block_count];
      free(block);
      return;
    }
  fail(UNDEFINED, CALLER);
}

void *fill(void *target, int byte, size_t size) {
  if (__asan_region_is_poisoned(target, size)) fail(UNDEFINED, CALLER);
  return memset(target, byte, size);
}

void *move(void *target, const void *source, size_t size) {
  if (__asan_region_is_poisoned(target, size) || __asan_region_is_poisoned((void *)source, size))
    fail(UNDEFINED, CALLER);
  return memmove(target, source, size);
}

/* An assertion that `value` is at most (sign 1) or at least (sign -1) a limit. A first pass over
 * all inputs finds the tightest limit that holds, which `slack` then makes too tight. */
void probe(int position, int sign, int slack, long value) {
  __auto_type it = &probes[position];
  long bound = is_measuring ? it->extreme : it->limit;
  int is_beyond = sign > 0 ? value > bound : value < bound;
  if (!is_measuring && is_beyond) fail(CLAIM, CALLER);
  if (is_measuring && (is_beyond || !it->is_reached)) {
    it->extreme = value;
    it->is_reached = 1;
    if (__builtin_sub_overflow(value, sign * slack, &it->limit)) it->limit = value;
  }
}

int choose(int low, int high) {
  if (chosen == known_choices) {
    choices[known_choices].value = low;
    choices[known_choices++].high = high;
  }
  return choices[chosen++].value;
}

/* Moves on to the next sequence of choices, if there is one. */
static int advance(void) {
  while (known_choices > 0 && choices[known_choices - 1].value == choices[known_choices - 1].high)
    known_choices--;
  if (known_choices > 0) choices[known_choices - 1].value++;
  return known_choices > 0;
}

static void run_on_all_inputs(void (*run)(void)) {
  do {
    chosen = 0;
    if (!_setjmp(end_of_run)) run();
    while (block_count > 0) free(blocks[--block_count]);
  } while (advance());
}

void explore(int program, int checks_overflow, void (*run)(void)) {
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_NODEFER};
  sigaction(SIGSEGV, &action, NULL);
  sigaction(SIGBUS, &action, NULL);
  alarm(PATIENCE_SECONDS);
  memset(probes, 0, sizeof probes);
  current = program;
  shifts_wrap = !checks_overflow;
  place_count = 0;
  for (is_measuring = 1; is_measuring >= 0; is_measuring--) run_on_all_inputs(run);
  for (int i = 0; i < CAPACITY; i++)
    if (probes[i].is_reached) printf("limit %d %d %ld\n", program, i, probes[i].limit);
}

const char *__asan_default_options(void) {
  return "detect_leaks=0:redzone=128:quarantine_size_mb=1:malloc_context_size=0:handle_segv=0:"
         "handle_sigbus=0:use_sigaltstack=0:detect_stack_use_after_return=0";
}
