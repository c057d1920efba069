/* Integers of two registers, for which GCC calls support routines: 64 bits on V8 and 128 on V9. */
#pragma once

#include <limits.h>
#include <stdint.h>

typedef unsigned long Word;
#define WORD_BITS ((int)sizeof(Word) * CHAR_BIT)

/* A routine's name holds GCC's name for the type. */
#ifdef __LP64__
typedef unsigned __int128 Unsigned;
typedef __int128 Signed;
#define DOUBLE(operation, suffix) __##operation##ti##suffix
#define SINGLE(operation, suffix) __##operation##di##suffix
#else
typedef uint64_t Unsigned;
typedef int64_t Signed;
#define DOUBLE(operation, suffix) __##operation##di##suffix
#define SINGLE(operation, suffix) __##operation##si##suffix
#endif

static inline Word high(Unsigned value) { return value >> WORD_BITS; }
static inline Word low(Unsigned value) { return value; }
static inline Unsigned join(Word high, Word low) { return (Unsigned)high << WORD_BITS | low; }
static inline Unsigned magnitude(Signed value) { return value < 0 ? -(Unsigned)value : (Unsigned)value; }

int DOUBLE(clz, 2)(Unsigned value);
