/* Models of library functions, one to a paragraph. A model is read only if the file calls it.
 *
 * Besides other models and the functions that the lowering knows itself, they may use:
 *   __loopwise_input(lo, hi)    an int from lo to hi, which the run chooses
 *   __loopwise_invent(lo, hi)   the same, but no violation may rest on it
 *   __loopwise_fill(p, n)       writes n bytes that the run chooses
 *   __loopwise_scramble(p, n)   writes n bytes on which no violation may rest
 *   __loopwise_touch(p, n)      reads n bytes
 * Their unsigned arithmetic must not wrap. */

unsigned long __loopwise_strlen(const char *s) {
  unsigned long n = 0;
  while (s[n] != 0) n++;
  return n;
}

unsigned long __loopwise_strnlen(const char *s, unsigned long most) {
  unsigned long n = 0;
  while (n < most && s[n] != 0) n++;
  return n;
}

char *__loopwise_strcpy(char *to, const char *from) {
  __builtin_memcpy(to, from, __builtin_strlen(from) + 1);
  return to;
}

char *__loopwise_strncpy(char *to, const char *from, unsigned long size) {
  unsigned long n = __builtin_strnlen(from, size);
  __builtin_memcpy(to, from, n);
  __builtin_memset(to + n, 0, size - n);
  return to;
}

char *__loopwise_strcat(char *to, const char *from) {
  unsigned long end = __builtin_strlen(to);
  __builtin_memcpy(to + end, from, __builtin_strlen(from) + 1);
  return to;
}

char *__loopwise_strncat(char *to, const char *from, unsigned long most) {
  unsigned long end = __builtin_strlen(to), n = __builtin_strnlen(from, most);
  __builtin_memcpy(to + end, from, n);
  to[end + n] = 0;
  return to;
}

char *__loopwise_strdup(const char *s) {
  unsigned long size = __builtin_strlen(s) + 1;
  char *copy = __builtin_malloc(size);
  __builtin_memcpy(copy, s, size);
  return copy;
}

char *__loopwise_strndup(const char *s, unsigned long most) {
  unsigned long n = __builtin_strnlen(s, most);
  char *copy = __builtin_malloc(n + 1);
  __builtin_memcpy(copy, s, n);
  copy[n] = 0;
  return copy;
}

int __loopwise_strcmp(const char *a, const char *b) {
  unsigned long i = 0;
  while (a[i] == b[i] && a[i] != 0) i++;
  int size = __loopwise_input(1, 256);
  return a[i] == b[i] ? 0 : (unsigned char)a[i] < (unsigned char)b[i] ? -size : size;
}

int __loopwise_strncmp(const char *a, const char *b, unsigned long most) {
  unsigned long i = 0;
  while (i < most && a[i] == b[i] && a[i] != 0) i++;
  int size = __loopwise_input(1, 256);
  return i == most || a[i] == b[i] ? 0 : (unsigned char)a[i] < (unsigned char)b[i] ? -size : size;
}

int __loopwise_memcmp(const void *left, const void *right, unsigned long n) {
  __loopwise_touch(left, n);
  __loopwise_touch(right, n);
  const unsigned char *a = left, *b = right;
  unsigned long i = 0;
  while (i < n && a[i] == b[i]) i++;
  int size = __loopwise_input(1, 256);
  return i == n ? 0 : a[i] < b[i] ? -size : size;
}

char *__loopwise_strchr(char *s, int wanted) {
  unsigned long i = 0;
  while (s[i] != (char)wanted && s[i] != 0) i++;
  return s[i] == (char)wanted ? s + i : 0;
}

char *__loopwise_strrchr(char *s, int wanted) {
  unsigned long i = __builtin_strlen(s);
  while (i > 0 && s[i] != (char)wanted) i--;
  return s[i] == (char)wanted ? s + i : 0;
}

void *__loopwise_memchr(char *s, int wanted, unsigned long n) {
  unsigned long i = 0;
  while (i < n && s[i] != (char)wanted) i++;
  return i < n ? s + i : 0;
}

char *__loopwise_strstr(char *s, const char *part) {
  unsigned long n = __builtin_strlen(s), size = __builtin_strlen(part);
  for (unsigned long i = 0; i + size <= n; i++) {
    unsigned long k = 0;
    while (k < size && s[i + k] == part[k]) k++;
    if (k == size) return s + i;
  }
  return 0;
}

unsigned long __loopwise_strspn(const char *s, char *accept) {
  unsigned long i = 0;
  while (s[i] != 0 && __builtin_strchr(accept, s[i])) i++;
  return i;
}

unsigned long __loopwise_strcspn(const char *s, char *reject) {
  unsigned long i = 0;
  while (s[i] != 0 && !__builtin_strchr(reject, s[i])) i++;
  return i;
}

char *__loopwise_strpbrk(char *s, char *accept) {
  unsigned long i = __builtin_strcspn(s, accept);
  return s[i] != 0 ? s + i : 0;
}

int __loopwise_isdigit(int c) { int yes = __loopwise_input(1, 65536); return '0' <= c && c <= '9' ? yes : 0; }

int __loopwise_islower(int c) { int yes = __loopwise_input(1, 65536); return 'a' <= c && c <= 'z' ? yes : 0; }

int __loopwise_isupper(int c) { int yes = __loopwise_input(1, 65536); return 'A' <= c && c <= 'Z' ? yes : 0; }

int __loopwise_isalpha(int c) {
  int yes = __loopwise_input(1, 65536);
  return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') ? yes : 0;
}

int __loopwise_isalnum(int c) {
  int yes = __loopwise_input(1, 65536);
  return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || ('0' <= c && c <= '9') ? yes : 0;
}

int __loopwise_isxdigit(int c) {
  int yes = __loopwise_input(1, 65536);
  return ('a' <= c && c <= 'f') || ('A' <= c && c <= 'F') || ('0' <= c && c <= '9') ? yes : 0;
}

int __loopwise_isspace(int c) { int yes = __loopwise_input(1, 65536); return c == ' ' || (9 <= c && c <= 13) ? yes : 0; }

int __loopwise_isblank(int c) { int yes = __loopwise_input(1, 65536); return c == ' ' || c == 9 ? yes : 0; }

int __loopwise_iscntrl(int c) { int yes = __loopwise_input(1, 65536); return (0 <= c && c < ' ') || c == 127 ? yes : 0; }

int __loopwise_isprint(int c) { int yes = __loopwise_input(1, 65536); return ' ' <= c && c <= '~' ? yes : 0; }

int __loopwise_isgraph(int c) { int yes = __loopwise_input(1, 65536); return ' ' < c && c <= '~' ? yes : 0; }

int __loopwise_ispunct(int c) { int yes = __builtin_isgraph(c); return __builtin_isalnum(c) ? 0 : yes; }

int __loopwise_tolower(int c) { return 'A' <= c && c <= 'Z' ? c + ('a' - 'A') : c; }

int __loopwise_toupper(int c) { return 'a' <= c && c <= 'z' ? c - ('a' - 'A') : c; }

int __loopwise_abs(int n) { return n < 0 ? -n : n; }

long __loopwise_labs(long n) { return n < 0 ? -n : n; }

long long __loopwise_llabs(long long n) { return n < 0 ? -n : n; }

int __loopwise_rand(void) { return __loopwise_input(0, 2147483647); }

long __loopwise_random(void) { return __loopwise_input(0, 2147483647); }

int __loopwise_atoi(const char *s) {
  __loopwise_touch(s, 1);
  return __loopwise_invent(-2147483647 - 1, 2147483647);
}

int __loopwise_puts(const char *s) {
  __builtin_strlen(s);
  return __loopwise_input(0, 2147483647) - 1;
}

int __loopwise_fputs(const char *s, void *stream) { return __builtin_puts(s); }

int __loopwise_getchar(void) { return __loopwise_input(-1, 255); }

int __loopwise_fgetc(void *stream) { return __loopwise_input(-1, 255); }

int __loopwise_getc(void *stream) { return __loopwise_input(-1, 255); }

char *__loopwise_fgets(char *line, int size, void *stream) {
  if (size <= 0 || __loopwise_input(0, 1)) return 0;
  int n = __loopwise_input(size > 1, size - 1);
  __loopwise_fill(line, n);
  line[n] = 0;
  return line;
}

char *__loopwise_gets(char *line) {
  if (__loopwise_input(0, 1)) return 0;
  int n = __loopwise_input(0, 2147483647);
  __loopwise_fill(line, n);
  line[n] = 0;
  return line;
}

void *__loopwise_fopen(const char *path, const char *mode) {
  __builtin_strlen(path);
  return __loopwise_input(0, 1) ? 0 : __builtin_malloc(1);
}

unsigned long __loopwise_fread(void *to, unsigned long size, unsigned long count, void *stream) {
  __loopwise_fill(to, size * count);
  return count - __loopwise_input(0, count < 2147483647 ? count : 2147483647);
}

unsigned long __loopwise_fwrite(const void *from, unsigned long size, unsigned long count, void *stream) {
  __loopwise_touch(from, size * count);
  return count - __loopwise_input(0, count < 2147483647 ? count : 2147483647);
}

long __loopwise_read(int file, void *to, unsigned long size) {
  int n = __loopwise_input(-1, size < 2147483647 ? size : 2147483647);
  if (n > 0) __loopwise_fill(to, n);
  return n;
}

long __loopwise_write(int file, const void *from, unsigned long size) {
  __loopwise_touch(from, size);
  return __loopwise_input(-1, size < 2147483647 ? size : 2147483647);
}
