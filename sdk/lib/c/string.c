#include <ctype.h>
#include <stdint.h>
#include <string.h>

size_t strlen(const char *text) {
  const char *end = text;
  while (*end) end++;
  return end - text;
}

size_t strnlen(const char *text, size_t limit) {
  const char *end = memchr(text, '\0', limit);
  return end ? (size_t)(end - text) : limit;
}

/* Copying */

char *stpcpy(char *to, const char *from) {
  while ((*to = *from++)) to++;
  return to;
}

char *strcpy(char *to, const char *from) {
  stpcpy(to, from);
  return to;
}

char *stpncpy(char *to, const char *from, size_t size) {
  size_t length = strnlen(from, size);
  return memset(mempcpy(to, from, length), '\0', size - length);
}

char *strncpy(char *to, const char *from, size_t size) {
  stpncpy(to, from, size);
  return to;
}

size_t strlcpy(char *to, const char *from, size_t size) {
  if (size > 0) *(char *)mempcpy(to, from, strnlen(from, size - 1)) = '\0';
  return strlen(from);
}

char *strcat(char *to, const char *from) {
  stpcpy(to + strlen(to), from);
  return to;
}

char *strncat(char *to, const char *from, size_t limit) {
  *(char *)mempcpy(to + strlen(to), from, strnlen(from, limit)) = '\0';
  return to;
}

size_t strlcat(char *to, const char *from, size_t size) {
  size_t used = strnlen(to, size);
  return used + strlcpy(to + used, from, size - used);
}

size_t strxfrm(char *to, const char *from, size_t size) { return strlcpy(to, from, size); }

/* Comparing */

int strncmp(const char *a, const char *b, size_t limit) {
  for (; limit > 0; limit--, a++, b++) {
    if (*a != *b || !*a) return (unsigned char)*a - (unsigned char)*b;
  }
  return 0;
}

int strncasecmp(const char *a, const char *b, size_t limit) {
  for (; limit > 0; limit--, a++, b++) {
    int difference = tolower((unsigned char)*a) - tolower((unsigned char)*b);
    if (difference != 0 || !*a) return difference;
  }
  return 0;
}

int strcmp(const char *a, const char *b) { return strncmp(a, b, SIZE_MAX); }
int strcoll(const char *a, const char *b) { return strcmp(a, b); }
int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, SIZE_MAX); }

/* Searching */

char *strchr(const char *text, int c) {
  for (; *text != (char)c; text++) {
    if (!*text) return NULL;
  }
  return (char *)text;
}

char *strrchr(const char *text, int c) { return memrchr(text, c, strlen(text) + 1); }

char *strstr(const char *text, const char *part) {
  size_t length = strlen(part);
  for (; strncmp(text, part, length) != 0; text++) {
    if (!*text) return NULL;
  }
  return (char *)text;
}

size_t strspn(const char *text, const char *accepted) {
  size_t length = 0;
  while (text[length] && strchr(accepted, text[length])) length++;
  return length;
}

size_t strcspn(const char *text, const char *rejected) {
  size_t length = 0;
  while (!strchr(rejected, text[length])) length++;
  return length;
}

char *strpbrk(const char *text, const char *wanted) {
  text += strcspn(text, wanted);
  return *text ? (char *)text : NULL;
}

/* Splitting */

char *strsep(char **rest, const char *separators) {
  char *field = *rest;
  if (!field) return NULL;
  *rest = strpbrk(field, separators);
  if (*rest) *(*rest)++ = '\0';
  return field;
}

char *strtok_r(char *text, const char *separators, char **rest) {
  if (text) *rest = text;
  char *field;
  do field = strsep(rest, separators);
  while (field && !*field);
  return field;
}

char *strtok(char *text, const char *separators) {
  static _Thread_local char *rest;
  return strtok_r(text, separators, &rest);
}

int ffs(int value) { return __builtin_ffs(value); }
