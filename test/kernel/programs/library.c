/* The C library and the compiler's support routines. It reads one line, "12 apples", from the console. */
#define CONFIGURE_INIT
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <setjmp.h>
#include <stdio.h>
#include <time.h>

#include "check.h"

static char text[400];

#define PRINTS(expected, ...) (snprintf(text, sizeof text, __VA_ARGS__), check_text(__LINE__, expected))

static void check_text(int line, const char *expected) {
  checks++;
  if (strcmp(text, expected) != 0) failures++, printk("FAIL library.c:%d \"%s\", not \"%s\"\n", line, text, expected);
}

static void formats(void) {
  PRINTS("-42|  42|42  |0042|+42| 42|2a|0X2A|052", "%d|%4d|%-4d|%04d|%+d|% d|%x|%#X|%#o", -42, 42, 42, 42, 42, 42, 42, 42, 42);
  PRINTS("-9223372036854775808 18446744073709551615 -1 255", "%lld %llu %hhd %hhu", LLONG_MIN, ULLONG_MAX, 255, -1);
  PRINTS("  ab|abc  |x|%||00007", "%4.2s|%-*s|%c|%%|%.0d|%.5zu", "abc", 5, "abc", 'x', 0, (size_t)7);
  PRINTS("3.141593 3.14e+00 3.14159 0.1000000000000000055511", "%f %.2e %g %.22f", 3.14159265, 3.14159265, 3.14159265, 0.1);
  PRINTS("0 2 2 -0.0 1e+06 100000 1e-05 1.00000", "%.0f %.0f %.0f %.1f %g %g %g %#g", 0.5, 1.5, 2.5, -0.0, 1e6, 1e5, 1e-5, 1.0);
  PRINTS("inf -INF 0x1.8p+1 4.94066e-324 1.79769e+308", "%f %F %a %g %g", __builtin_inf(), -__builtin_inf(), 3.0, 5e-324, 1.7976931348623157e308);
  PRINTS("1180591620717411303424", "%.0f", 0x1p70);
  CHECK(snprintf(text, 4, "%s", "abcdef") == 6 && strcmp(text, "abc") == 0);
}

static void parsing(void) {
  char *end, word[8];
  int number, used;
  unsigned hexadecimal;
  double real;
  CHECK(strtol("  -0x1fz", &end, 0) == -31 && *end == 'z' && strtoul("777", NULL, 8) == 511 && atoi("12a") == 12);
  CHECK(strtoll("9223372036854775808", NULL, 10) == LLONG_MAX && errno == ERANGE);
  CHECK(strtod("0.1", NULL) == 0.1 && strtod("1e23", NULL) == 1e23 && strtod("0x1.8p1", NULL) == 3);
  CHECK(strtod("2.2250738585072011e-308", NULL) == 2.2250738585072011e-308 && strtof("16777217", NULL) == 16777216.0f);
  CHECK(strtod("9007199254740993.0000000001", NULL) == 9007199254740994.0 && strtod("1e+", &end) == 1 && *end == 'e');
  CHECK(sscanf("17, ff 2.5 abc]", "%d, %x %lf %7[a-z]%n", &number, &hexadecimal, &real, word, &used) == 4);
  CHECK(number == 17 && hexadecimal == 255 && real == 2.5 && strcmp(word, "abc") == 0 && used == 14);
  CHECK(sscanf("x", "%d", &number) == 0 && sscanf("", "%d", &number) == EOF);
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void strings_and_sorting(void) {
  char bytes[40], *rest;
  for (int from = 0; from < 9; from++) {
    for (int to = 0; to < 9; to++) {
      for (int i = 0; i < 40; i++) bytes[i] = i;
      memmove(bytes + to, bytes + from, 29);
      CHECK(bytes[to] == from && bytes[to + 15] == from + 15 && bytes[to + 28] == from + 28 && bytes[to + 29] == to + 29);
    }
  }
  strcpy(bytes, "a,b;;c");
  for (char *token = strtok_r(bytes, ",;", &rest); token; token = strtok_r(NULL, ",;", &rest)) note(toupper(*token));
  NOTED("ABC");
  CHECK(strcmp(strstr("haystack", "st"), "stack") == 0 && strcmp(strrchr("a/b/c", '/'), "/c") == 0);
  CHECK(strcmp("\x80", "a") > 0 && strncmp("abc", "abd", 2) == 0 && strspn("aab", "a") == 2 && strcspn("aab", "b") == 2);
  CHECK(isxdigit('F') && !isalpha('1') && ispunct('~') && !isspace(EOF) && strcmp(strerror(EINVAL), "Invalid argument") == 0);

  int numbers[100], wanted = 37;
  for (int i = 0; i < 100; i++) numbers[i] = i * 73 % 100;
  qsort(numbers, 100, sizeof numbers[0], compare);
  for (int i = 0; i < 100; i++) CHECK(numbers[i] == i);
  CHECK(bsearch(&wanted, numbers, 100, sizeof wanted, compare) == &numbers[37]);
}

static void calendar(void) {
  struct tm date;
  time_t seconds = 4107542399;
  strftime(text, sizeof text, "%F %T %a %b %j %U %V %I%p", gmtime_r(&seconds, &date));
  check_text(__LINE__, "2100-02-28 23:59:59 Sun Feb 059 09 08 11PM");
  date.tm_sec++;
  CHECK(mktime(&date) == seconds + 1 && date.tm_mon == 2 && date.tm_mday == 1 && date.tm_wday == 1);
  seconds = -1;
  CHECK(strcmp(ctime(&seconds), "Wed Dec 31 23:59:59 1969\n") == 0);
}

static void arithmetic(void) {
  volatile int64_t big = -1234567890123456789, small = 1000000007;
  volatile uint64_t huge = 0xfedcba9876543210;
  volatile double real = 1.5e19;
  CHECK(big / small == -1234567881 && big % small == -481481622 && huge / 0x123456789 == 0xe0000000 && huge % 10 == 0);
  CHECK((uint64_t)real == 15000000000000000000u && (double)huge == 18364758544493064720.0 && (float)big == -1234567890123456789.0f);
  CHECK(__builtin_popcountll(huge) == 32 && __builtin_clzll(small) == 34 && __builtin_bswap64(huge) == 0x1032547698badcfe);
}

static jmp_buf escape;

static int __attribute__((noipa)) descend(int depth) {
  if (depth < 0) return 0;
  if (depth == 0) longjmp(escape, 0);
  return descend(depth - 1) + descend(depth - 2);
}

static bool is_constructed;

static void __attribute__((constructor)) construct(void) { is_constructed = true; }

static void say_goodbye(void) { puts("goodbye"); }

rtems_task Init(rtems_task_argument argument) {
  formats();
  parsing();
  strings_and_sorting();
  calendar();
  arithmetic();
  switch (setjmp(escape)) {
    case 0: descend(20); break;
    case 1: note('j');
  }
  NOTED("j");
  CHECK(is_constructed && atexit(say_goodbye) == 0);
#ifdef __flatsat__
  int count;
  CHECK(scanf("%d %399s", &count, text) == 2 && count == 12 && strcmp(text, "apples") == 0);
#endif
  finish();
}

#define CONFIGURE_MAXIMUM_TASKS 1
#include <rtems/confdefs.h>
