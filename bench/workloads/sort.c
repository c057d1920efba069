/* Sorting: a quicksort of words, and a heapsort of records through a comparison function. */
#include "workload.h"

#define KEYS 20000
#define RECORDS 4000
#define SHORT_RUN 8

struct record {
  int16_t group;
  uint16_t rank;
  uint32_t payload;
};

typedef int (*comparison)(const struct record *, const struct record *);

static uint32_t keys[KEYS];
static struct record records[RECORDS];

static void insertion_sort(uint32_t *items, ptrdiff_t count) {
  for (ptrdiff_t next = 1; next < count; next++) {
    uint32_t item = items[next];
    ptrdiff_t place = next;
    for (; place > 0 && items[place - 1] > item; place--) items[place] = items[place - 1];
    items[place] = item;
  }
}

static void quicksort(uint32_t *items, ptrdiff_t count) {
  while (count > SHORT_RUN) {
    uint32_t pivot = items[count / 2];
    ptrdiff_t low = 0, high = count - 1;
    while (low <= high) {
      while (items[low] < pivot) low++;
      while (items[high] > pivot) high--;
      if (low > high) break;
      uint32_t item = items[low];
      items[low++] = items[high];
      items[high--] = item;
    }
    quicksort(items, high + 1);
    items += low;
    count -= low;
  }
  insertion_sort(items, count);
}

static void sift_down(size_t parent, size_t count, comparison compare) {
  struct record moving = records[parent];
  for (size_t child; (child = 2 * parent + 1) < count; parent = child) {
    if (child + 1 < count && compare(&records[child], &records[child + 1]) < 0) child++;
    if (compare(&moving, &records[child]) >= 0) break;
    records[parent] = records[child];
  }
  records[parent] = moving;
}

static void heapsort(comparison compare) {
  for (size_t parent = RECORDS / 2; parent-- > 0;) sift_down(parent, RECORDS, compare);
  for (size_t last = RECORDS - 1; last > 0; last--) {
    struct record greatest = records[0];
    records[0] = records[last];
    records[last] = greatest;
    sift_down(0, last, compare);
  }
}

static int by_rank(const struct record *a, const struct record *b) {
  return a->rank - b->rank;
}

static int by_group(const struct record *a, const struct record *b) {
  return a->group != b->group ? a->group - b->group : by_rank(a, b);
}

uint32_t run_round(void) {
  for (int i = 0; i < KEYS; i++) keys[i] = random_word();
  for (int i = 0; i < RECORDS; i++) {
    records[i] = (struct record){(int)(keys[i] & 63) - 32, keys[i] >> 16, keys[i]};
  }
  quicksort(keys, KEYS);
  heapsort(random_below(2) ? by_rank : by_group);

  uint32_t checksum = 0;
  for (int i = 0; i < KEYS; i++) checksum = mix(checksum, keys[i] ^ records[i % RECORDS].payload);
  return checksum;
}
