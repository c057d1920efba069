/*
 * Boots once, takes a checkpoint, and then does what its readfile says. Each restore can bring another script.
 *
 *     flatsat run examples/scripted.elf --m5 --outdir boot
 *     flatsat run boot/1.checkpoint --readfile examples/scripted.txt --outdir out
 *
 * A script has a command on each line:
 *
 *     count N     prints how many primes there are below N
 *     save NAME   writes the counts so far to an artifact, as 32-bit words
 */
#include "../sdk/include/flatsat/m5.h"
#include "runtime.h"

#define LIMIT 100000
#define MAX_COUNTS 64
#define BAD_SCRIPT 2

static uint8_t composite[LIMIT];
static char script[4096];
static uint32_t counts[MAX_COUNTS];
static unsigned count_total;

/* Stands for a start-up that is too slow to repeat for each test. */
static void boot(void) {
  for (unsigned n = 2; n * n < LIMIT; n++) {
    for (unsigned multiple = n * n; !composite[n] && multiple < LIMIT; multiple += n) composite[multiple] = 1;
  }
  printf("booted\n");
}

static int count(const char *digits) {
  unsigned below = 0, primes = 0;
  for (; *digits >= '0' && *digits <= '9' && below <= LIMIT; digits++) below = 10 * below + (*digits - '0');
  if (*digits || below > LIMIT || count_total == MAX_COUNTS) return 0;
  m5_work_begin(below, 0);
  for (unsigned n = 2; n < below; n++) primes += !composite[n];
  m5_work_end(below, 0);
  printf("%u primes below %u\n", primes, below);
  counts[count_total++] = primes;
  return 1;
}

static int save(const char *name) {
  size_t size = count_total * sizeof counts[0];
  return m5_write_file(counts, size, 0, name) == size;
}

/* What follows the prefix, or NULL. */
static const char *after(const char *prefix, const char *text) {
  while (*prefix && *prefix == *text) prefix++, text++;
  return *prefix ? NULL : text;
}

static int obey(const char *line) {
  const char *argument;
  if ((argument = after("count ", line))) return count(argument);
  if ((argument = after("save ", line))) return save(argument);
  return *line == '\0';
}

int main(void) {
  boot();
  m5_checkpoint(0, 0);

  size_t length = m5_read_file(script, sizeof script - 1, 0);
  const char *line = script;
  for (size_t i = 0; i <= length; i++) {
    if (i < length && script[i] != '\n' && script[i] != '\r') continue;
    script[i] = '\0';
    if (!obey(line)) {
      printf("cannot %s\n", line);
      m5_fail(0, BAD_SCRIPT);
    }
    line = &script[i + 1];
  }
  m5_exit(0);
  return 0;
}
