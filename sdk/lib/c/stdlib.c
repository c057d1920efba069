/* Integer arithmetic, random numbers, sorting and searching. */
#include <inttypes.h>
#include <stdlib.h>

int abs(int value) { return value < 0 ? -value : value; }
long labs(long value) { return value < 0 ? -value : value; }
long long llabs(long long value) { return value < 0 ? -value : value; }
intmax_t imaxabs(intmax_t value) { return llabs(value); }

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
imaxdiv_t imaxdiv(intmax_t a, intmax_t b) { return (imaxdiv_t){a / b, a % b}; }

/* Knuth's MMIX multiplier. With it, and a state for each task, a seed gives the numbers it gives on RTEMS. */
#define MULTIPLIER 6364136223846793005u
static _Thread_local uint64_t random_state = 1;

static int advance(uint64_t *state) {
  *state = *state * MULTIPLIER + 1;
  return *state >> 32 & RAND_MAX;
}

void srand(unsigned seed) { random_state = seed; }

int rand(void) { return advance(&random_state); }

int rand_r(unsigned *seed) {
  uint64_t state = *seed;
  int value = advance(&state);
  *seed = state;
  return value;
}

typedef int Compare(const void *, const void *);

void *bsearch(const void *key, const void *items, size_t count, size_t size, Compare *compare) {
  size_t low = 0, high = count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    void *item = (char *)items + middle * size;
    int order = compare(key, item);
    if (order == 0) return item;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return NULL;
}

static void swap(char *a, char *b, size_t size) {
  for (size_t i = 0; i < size; i++) {
    char kept = a[i];
    a[i] = b[i];
    b[i] = kept;
  }
}

static void sift_down(char *heap, size_t parent, size_t count, size_t size, Compare *compare) {
  while (parent < count / 2) {
    size_t child = 2 * parent + 1;
    if (child + 1 < count && compare(heap + child * size, heap + (child + 1) * size) < 0) child++;
    if (compare(heap + parent * size, heap + child * size) >= 0) return;
    swap(heap + parent * size, heap + child * size, size);
    parent = child;
  }
}

/* Heapsort: no input makes it slow, and it needs no recursion on a task's small stack. */
void qsort(void *items, size_t count, size_t size, Compare *compare) {
  for (size_t parent = count / 2; parent-- > 0;) sift_down(items, parent, count, size, compare);
  while (count-- > 1) {
    swap(items, (char *)items + count * size, size);
    sift_down(items, 0, count, size, compare);
  }
}
