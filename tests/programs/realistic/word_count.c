#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

bool isPalindrome(const char *s) {
  int i = 0, j = strlen(s) - 1;
  while (i < j)
    if (s[i++] != s[j--]) return false;
  return true;
}

int main(void) {
  char line[128];
  int letters[26] = {0}, words = 0;
  if (fgets(line, sizeof line, stdin) == NULL) return 1;
  line[strcspn(line, "\n")] = '\0';

  bool inWord = false;
  for (int i = 0; line[i] != '\0'; i++) {
    if (isalpha((unsigned char)line[i])) {
      letters[tolower((unsigned char)line[i]) - 'a']++;
      if (!inWord) words++;
      inWord = true;
    } else {
      inWord = false;
    }
  }
  for (char c = 'a'; c <= 'z'; c++)
    if (letters[c - 'a']) printf("%c: %d\n", c, letters[c - 'a']);
  printf("%d words, %s\n", words, isPalindrome(line) ? "a palindrome" : "no palindrome");
  return 0;
}
