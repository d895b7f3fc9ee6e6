//! Any text as a contract, a loop annotation and an assertion of one program.

#![no_main]

const PROGRAM: &str = "
typedef int item;
struct pair { int x, y[2]; struct pair *next; } g;
int table[4][4];
/*@ ANNOTATION */
int f(item *a, int *b, unsigned n, int v, struct pair *p, char *s) {
  int i = 0;
start:
  /*@ ANNOTATION */
  while (i < n) a[i++] = v;
  return g.x = i;
}
int main(void) { return f(table[0], table[1], 4, 1, &g, \"text\"); }
";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = PROGRAM.replace("ANNOTATION", &String::from_utf8_lossy(bytes));
    loopwise_fuzz::on_big_stack(move || loopwise_fuzz::lower_all(&loopwise_fuzz::read(&text, "")));
});
