#include <string.h>

/*@ requires valid_read_string(s);
    assigns \nothing;
    ensures \result == strlen(s);
*/
long length(const char *s) {
  long n = 0;
  while (s[n] != '\0')
    n++;
  return n;
}
