/* The mem… functions. Those that the compiler calls move whole words where the alignment allows. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef unsigned long __attribute__((may_alias)) Word;
typedef unsigned char Byte;

static bool is_aligned(const void *pointer) { return (uintptr_t)pointer % sizeof(Word) == 0; }

static bool are_equally_aligned(const void *a, const void *b) {
  return ((uintptr_t)a ^ (uintptr_t)b) % sizeof(Word) == 0;
}

static void copy_upwards(Byte *to, const Byte *from, size_t size) {
  if (are_equally_aligned(to, from)) {
    for (; size > 0 && !is_aligned(to); size--) *to++ = *from++;
    for (; size >= sizeof(Word); size -= sizeof(Word), to += sizeof(Word), from += sizeof(Word)) {
      *(Word *)to = *(const Word *)from;
    }
  }
  while (size-- > 0) *to++ = *from++;
}

static void copy_downwards(Byte *to, const Byte *from, size_t size) {
  if (are_equally_aligned(to, from)) {
    for (; size > 0 && !is_aligned(to + size); size--) to[size - 1] = from[size - 1];
    while (size >= sizeof(Word)) {
      size -= sizeof(Word);
      *(Word *)(to + size) = *(const Word *)(from + size);
    }
  }
  while (size-- > 0) to[size] = from[size];
}

void *memcpy(void *to, const void *from, size_t size) {
  copy_upwards(to, from, size);
  return to;
}

void *memmove(void *to, const void *from, size_t size) {
  if ((uintptr_t)to - (uintptr_t)from >= size) copy_upwards(to, from, size);
  else copy_downwards(to, from, size);
  return to;
}

void *mempcpy(void *to, const void *from, size_t size) { return (Byte *)memcpy(to, from, size) + size; }

void *memccpy(void *to, const void *from, int last, size_t size) {
  const Byte *found = memchr(from, last, size);
  void *end = mempcpy(to, from, found ? (size_t)(found - (const Byte *)from) + 1 : size);
  return found ? end : NULL;
}

void *memset(void *start, int value, size_t size) {
  Byte *to = start;
  Word pattern = (Word)-1 / UINT8_MAX * (Byte)value;
  for (; size > 0 && !is_aligned(to); size--) *to++ = value;
  for (; size >= sizeof(Word); size -= sizeof(Word), to += sizeof(Word)) *(Word *)to = pattern;
  while (size-- > 0) *to++ = value;
  return start;
}

int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
void bzero(void *start, size_t size) { memset(start, 0, size); }

int memcmp(const void *left, const void *right, size_t size) {
  const Byte *a = left, *b = right;
  for (size_t i = 0; i < size; i++) {
    if (a[i] != b[i]) return a[i] - b[i];
  }
  return 0;
}

void *memchr(const void *start, int value, size_t size) {
  for (const Byte *at = start; size > 0; size--, at++) {
    if (*at == (Byte)value) return (void *)at;
  }
  return NULL;
}

void *memrchr(const void *start, int value, size_t size) {
  const Byte *bytes = start;
  while (size-- > 0) {
    if (bytes[size] == (Byte)value) return (void *)(bytes + size);
  }
  return NULL;
}

void *memmem(const void *haystack, size_t size, const void *needle, size_t needle_size) {
  for (const Byte *at = haystack; size >= needle_size; at++) {
    if (memcmp(at, needle, needle_size) == 0) return (void *)at;
    size--;
  }
  return NULL;
}
