/* The heap itself is the executive's, so these need no lock. */
#include <errno.h>
#include <rtems/malloc.h>
#include <stdlib.h>
#include <string.h>

#include "../executive/executive.h"

#define DEFAULT_ALIGNMENT 0
#define NO_BOUNDARY 0
/* What CONFIGURE_MALLOC_DIRTY puts into a new block. */
#define DIRTY_BYTE 0xcf

static bool is_power_of_two(size_t value) { return value != 0 && (value & (value - 1)) == 0; }

static void *take_block(size_t size, size_t alignment) {
  void *block = rtems_heap_allocate_aligned_with_boundary(size, alignment, NO_BOUNDARY);
  return block && _Configuration.dirty_malloc ? memset(block, DIRTY_BYTE, size) : block;
}

/* As on RTEMS, there is no block of size zero. */
static void *allocate(size_t size, size_t alignment) {
  if (size == 0) return NULL;
  void *block = take_block(size, alignment);
  if (!block) errno = ENOMEM;
  return block;
}

void *malloc(size_t size) { return allocate(size, DEFAULT_ALIGNMENT); }

void free(void *block) { _Malloc_Free(block); }

void *calloc(size_t count, size_t size) {
  size_t total;
  if (__builtin_mul_overflow(count, size, &total)) {
    errno = ENOMEM;
    return NULL;
  }
  void *block = malloc(total);
  return block ? memset(block, 0, total) : NULL;
}

void *realloc(void *block, size_t size) {
  if (!block) return malloc(size);
  if (size == 0) {
    free(block);
    return NULL;
  }
  if (_Malloc_Resize(block, size)) return block;
  void *moved = malloc(size);
  if (!moved) return NULL;
  size_t old_size = _Malloc_Usable_size(block);
  memcpy(moved, block, old_size < size ? old_size : size);
  free(block);
  return moved;
}

void *aligned_alloc(size_t alignment, size_t size) {
  if (is_power_of_two(alignment)) return allocate(size, alignment);
  errno = EINVAL;
  return NULL;
}

int posix_memalign(void **block, size_t alignment, size_t size) {
  if (!block || !is_power_of_two(alignment) || alignment < sizeof(void *)) return EINVAL;
  *block = size == 0 ? NULL : take_block(size, alignment);
  return *block || size == 0 ? 0 : ENOMEM;
}

char *strndup(const char *text, size_t limit) {
  size_t length = strnlen(text, limit);
  char *copy = malloc(length + 1);
  if (copy) *(char *)mempcpy(copy, text, length) = '\0';
  return copy;
}

char *strdup(const char *text) { return strndup(text, SIZE_MAX); }
