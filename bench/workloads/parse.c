/* Parsing: writes a JSON document, and reads it back by recursive descent. */
#include "workload.h"

#define TEXT_BYTES 65536
#define MAX_DEPTH 5
#define VALUES 100

static char text[TEXT_BYTES];
static char *cursor;

static void write_text(const char *from) {
  while (*from) *cursor++ = *from++;
}

static void write_number(uint32_t value) {
  if (value >= 10) write_number(value / 10);
  *cursor++ = '0' + value % 10;
}

static void write_string(void) {
  *cursor++ = '"';
  for (uint32_t length = random_below(12); length > 0; length--) {
    if (random_below(20) == 0) *cursor++ = '\\';
    *cursor++ = 'a' + random_below(26);
  }
  *cursor++ = '"';
}

static void write_value(int depth);

static void write_members(int depth, uint32_t count, int named) {
  *cursor++ = named ? '{' : '[';
  for (uint32_t i = 0; i < count; i++) {
    if (i > 0) write_text(depth < 2 ? ",\n  " : ", ");
    if (named) write_string(), write_text(": ");
    write_value(depth + 1);
  }
  *cursor++ = named ? '}' : ']';
}

static void write_value(int depth) {
  int may_nest = depth < MAX_DEPTH && cursor < text + TEXT_BYTES / 2;
  uint32_t kind = random_below(may_nest ? 7 : 4);
  if (kind == 0) write_text(random_below(2) ? "true" : "null");
  else if (kind == 1) write_string();
  else if (kind < 4) write_number(random_word() >> (kind == 2 ? 24 : 4));
  else write_members(depth, random_below(6), kind & 1);
}

static char peek(void) {
  while (*cursor == ' ' || *cursor == '\n' || *cursor == '\t') cursor++;
  return *cursor;
}

static uint32_t read_string(void) {
  uint32_t hash = 0;
  for (cursor++; *cursor != '"'; cursor++) hash = hash * 31 + (*cursor == '\\' ? *++cursor - 'a' : *cursor);
  cursor++;
  return hash;
}

static uint32_t read_number(void) {
  uint32_t value = 0;
  while (*cursor >= '0' && *cursor <= '9') value = 10 * value + (*cursor++ - '0');
  return value;
}

static uint32_t read_literal(const char *word) {
  uint32_t length = 0;
  for (; word[length] && *cursor == word[length]; length++) cursor++;
  return length + word[0];
}

static uint32_t read_value(void);

static uint32_t read_members(char closer) {
  uint32_t checksum = *cursor++;
  while (peek() != closer) {
    checksum = mix(checksum, read_value());
    if (peek() == ',' || *cursor == ':') cursor++;
  }
  cursor++;
  return checksum;
}

static uint32_t read_value(void) {
  switch (peek()) {
  case '{': return read_members('}');
  case '[': return read_members(']');
  case '"': return read_string();
  case 't': return read_literal("true");
  case 'n': return read_literal("null");
  default: return read_number();
  }
}

uint32_t run_round(void) {
  cursor = text;
  write_members(0, VALUES, 1);
  cursor = text;
  return read_value();
}
