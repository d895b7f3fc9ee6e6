/* The conventions of SV-COMP, for the programs that have a `main`. */
extern int __VERIFIER_nondet_int(void);
extern void abort(void);
extern void reach_error(void);

static void assume(int condition) {
  if (!condition)
    abort();
}

static void check(int condition) {
  if (!condition) {
    reach_error();
    abort();
  }
}
