/* Dates in the Gregorian calendar and UTC, and their text in the "C" locale. */
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>

#define EPOCH_YEAR 1970
#define TM_FIRST_YEAR 1900
#define SECONDS_PER_DAY 86400
#define DAYS_PER_400_YEARS 146097
#define THURSDAY 4
#define ASCTIME_BYTES 26

static const char *const day_names[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                        "Thursday", "Friday", "Saturday"};
static const char *const month_names[] = {"January",   "February", "March",    "April",
                                          "May",       "June",     "July",     "August",
                                          "September", "October",  "November", "December"};

static int64_t floor_divide(int64_t value, int divisor) { return value / divisor - (value % divisor < 0); }

static int floor_modulo(int64_t value, int divisor) { return value - floor_divide(value, divisor) * divisor; }

static int64_t leap_days_before(int64_t year) {
  return floor_divide(year - 1, 4) - floor_divide(year - 1, 100) + floor_divide(year - 1, 400);
}

/* From the epoch. */
static int64_t days_before_year(int64_t year) {
  return (year - EPOCH_YEAR) * 365 + leap_days_before(year) - leap_days_before(EPOCH_YEAR);
}

static bool is_leap(int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

static int days_before_month(int month, bool leap) {
  static const short days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  return days[month] + (leap && month > 1);
}

struct tm *gmtime_r(const time_t *time, struct tm *date) {
  int64_t days = floor_divide(*time, SECONDS_PER_DAY);
  int seconds = floor_modulo(*time, SECONDS_PER_DAY);
  /* Years of average length give a guess that is at most one off. */
  int64_t year = EPOCH_YEAR + floor_divide(days * 400, DAYS_PER_400_YEARS) + 1;
  while (days_before_year(year) > days) year--;
  if (year - TM_FIRST_YEAR < INT_MIN || year - TM_FIRST_YEAR > INT_MAX) {
    errno = EOVERFLOW;
    return NULL;
  }

  int day_of_year = days - days_before_year(year);
  bool leap = is_leap(year);
  int month = 11;
  while (days_before_month(month, leap) > day_of_year) month--;
  *date = (struct tm){
    .tm_year = year - TM_FIRST_YEAR,
    .tm_mon = month,
    .tm_mday = day_of_year - days_before_month(month, leap) + 1,
    .tm_hour = seconds / 3600,
    .tm_min = seconds / 60 % 60,
    .tm_sec = seconds % 60,
    .tm_wday = floor_modulo(days + THURSDAY, 7),
    .tm_yday = day_of_year,
  };
  return date;
}

static time_t to_seconds(const struct tm *date) {
  int64_t year = floor_divide(date->tm_mon, 12) + date->tm_year + TM_FIRST_YEAR;
  int month = floor_modulo(date->tm_mon, 12);
  int64_t days = days_before_year(year) + days_before_month(month, is_leap(year)) + date->tm_mday - 1;
  return ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
}

time_t timegm(struct tm *date) {
  time_t time = to_seconds(date);
  return gmtime_r(&time, date) ? time : -1;
}

struct tm *gmtime(const time_t *time) {
  static _Thread_local struct tm date;
  return gmtime_r(time, &date);
}

time_t mktime(struct tm *date) { return timegm(date); }
struct tm *localtime(const time_t *time) { return gmtime(time); }
struct tm *localtime_r(const time_t *time, struct tm *date) { return gmtime_r(time, date); }
double difftime(time_t end, time_t start) { return end - start; }

/* Text */

typedef struct {
  char *text;
  size_t size;
  /* Goes on counting when the text is full. */
  size_t length;
} Output;

__attribute__((format(printf, 2, 3))) static void append(Output *output, const char *format, ...) {
  size_t used = output->length < output->size ? output->length : output->size;
  va_list arguments;
  va_start(arguments, format);
  output->length += vsnprintf(output->text + used, output->size - used, format, arguments);
  va_end(arguments);
}

/* ISO 8601: a week starts on Monday, and belongs to the year that holds its Thursday. */
static int iso_week(const struct tm *date, long long *year) {
  int thursday = date->tm_yday - (date->tm_wday + 6) % 7 + 3;
  if (thursday < 0) thursday += 365 + is_leap(--*year);
  else if (thursday >= 365 + is_leap(*year)) thursday -= 365 + is_leap((*year)++);
  return thursday / 7 + 1;
}

/* The conversions that stand for several others. */
static const char *expansion(char letter) {
  switch (letter) {
  case 'c': return "%a %b %e %H:%M:%S %Y";
  case 'D':
  case 'x': return "%m/%d/%y";
  case 'F': return "%Y-%m-%d";
  case 'r': return "%I:%M:%S %p";
  case 'R': return "%H:%M";
  case 'T':
  case 'X': return "%H:%M:%S";
  case 'n': return "\n";
  case 't': return "\t";
  case 'z': return "+0000";
  case 'Z': return "GMT";
  default: return NULL;
  }
}

static void append_conversion(Output *output, char letter, const struct tm *date) {
  const char *day = (unsigned)date->tm_wday < 7 ? day_names[date->tm_wday] : "?";
  const char *month = (unsigned)date->tm_mon < 12 ? month_names[date->tm_mon] : "?";
  long long year = (long long)date->tm_year + TM_FIRST_YEAR;
  int week = letter == 'g' || letter == 'G' || letter == 'V' ? iso_week(date, &year) : 0;
  int days_since_monday = (date->tm_wday + 6) % 7;
  switch (letter) {
  case 'a': append(output, "%.3s", day); break;
  case 'A': append(output, "%s", day); break;
  case 'b':
  case 'h': append(output, "%.3s", month); break;
  case 'B': append(output, "%s", month); break;
  case 'C': append(output, "%02d", (int)floor_divide(year, 100)); break;
  case 'd': append(output, "%02d", date->tm_mday); break;
  case 'e': append(output, "%2d", date->tm_mday); break;
  case 'g':
  case 'y': append(output, "%02d", floor_modulo(year, 100)); break;
  case 'G':
  case 'Y': append(output, "%lld", year); break;
  case 'H': append(output, "%02d", date->tm_hour); break;
  case 'I': append(output, "%02d", (date->tm_hour + 11) % 12 + 1); break;
  case 'j': append(output, "%03d", date->tm_yday + 1); break;
  case 'm': append(output, "%02d", date->tm_mon + 1); break;
  case 'M': append(output, "%02d", date->tm_min); break;
  case 'p': append(output, date->tm_hour < 12 ? "AM" : "PM"); break;
  case 's': append(output, "%lld", (long long)to_seconds(date)); break;
  case 'S': append(output, "%02d", date->tm_sec); break;
  case 'u': append(output, "%d", days_since_monday + 1); break;
  case 'U': append(output, "%02d", (date->tm_yday + 7 - date->tm_wday) / 7); break;
  case 'V': append(output, "%02d", week); break;
  case 'w': append(output, "%d", date->tm_wday); break;
  case 'W': append(output, "%02d", (date->tm_yday + 7 - days_since_monday) / 7); break;
  case '%': append(output, "%%"); break;
  default: append(output, "%%%c", letter);
  }
}

static void append_date(Output *output, const char *format, const struct tm *date) {
  for (; *format; format++) {
    if (*format != '%' || !format[1]) {
      append(output, "%c", *format);
      continue;
    }
    format++;
    /* The "C" locale has no alternative eras or digits. */
    if ((*format == 'E' || *format == 'O') && format[1]) format++;
    if (expansion(*format)) append_date(output, expansion(*format), date);
    else append_conversion(output, *format, date);
  }
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
  Output output = {.text = text, .size = size};
  if (size > 0) *text = '\0';
  append_date(&output, format, date);
  return output.length < size ? output.length : 0;
}

char *asctime_r(const struct tm *date, char *text) {
  if (date && strftime(text, ASCTIME_BYTES, "%c\n", date) > 0) return text;
  errno = EOVERFLOW;
  return NULL;
}

char *asctime(const struct tm *date) {
  static _Thread_local char text[ASCTIME_BYTES];
  return asctime_r(date, text);
}

char *ctime(const time_t *time) { return asctime(localtime(time)); }
char *ctime_r(const time_t *time, char *text) { return asctime_r(localtime_r(time, &(struct tm){0}), text); }
