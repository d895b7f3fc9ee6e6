/* What the oracle's variant of a generated program may use. */
#include <stddef.h>

enum failure { CLAIM, UNDEFINED, OVERFLOW };

int choose(int low, int high);
void note_false_claim(void);
void fail_assertion(void);
void probe(int position, int sign, int slack, long value);
void *allocate(size_t size);
void release(void *block);
void *fill(void *target, int byte, size_t size);
void *move(void *target, const void *source, size_t size);
void explore(int program, int checks_overflow, void (*run)(void));

/* Hides a value from gcc, which even at -O0 folds away some reads and overflows. */
#define V(value) ({ __auto_type hidden = (value); hidden; })

#ifndef RUNTIME
#define assert(claim) ((claim) ? (void)0 : fail_assertion())
#define annotation(claim) ((claim) ? (void)0 : note_false_claim())
#define malloc allocate
#define calloc(count, size) fill(allocate((count) * (size)), 0, (count) * (size))
#define free release
#define memset fill
#define memmove move

/* Globals have a red zone only behind them, so the first of each section must be unused. */
char first_zeroed, first_initialised = 1;
#endif
