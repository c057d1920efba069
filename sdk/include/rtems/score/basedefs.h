/* The compiler attributes and small macros that RTEMS applications use. */
#pragma once

#include <limits.h>
#include <rtems/score/cpuopts.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

#define RTEMS_STRING(...) #__VA_ARGS__
#define RTEMS_XSTRING(...) RTEMS_STRING(__VA_ARGS__)
#define RTEMS_CONCAT(left, right) left##right
#define RTEMS_XCONCAT(left, right) RTEMS_CONCAT(left, right)
#define RTEMS_EXPAND(token) token
#define RTEMS_SYMBOL_NAME(name) name

#define RTEMS_ALIAS(target) __attribute__((__alias__(#target)))
#define RTEMS_ALIGNED(bytes) __attribute__((__aligned__(bytes)))
#define RTEMS_ALLOC_ALIGN(position) __attribute__((__alloc_align__(position)))
#define RTEMS_ALLOC_SIZE(position) __attribute__((__alloc_size__(position)))
#define RTEMS_ALLOC_SIZE_2(count, size) __attribute__((__alloc_size__(count, size)))
#define RTEMS_CONST __attribute__((__const__))
#define RTEMS_DEPRECATED __attribute__((__deprecated__))
#define RTEMS_INLINE_ROUTINE static __inline__
#define RTEMS_MALLOCLIKE __attribute__((__malloc__))
#define RTEMS_NO_INLINE __attribute__((__noinline__))
#define RTEMS_NO_RETURN __attribute__((__noreturn__))
#define RTEMS_NOINIT RTEMS_SECTION(".noinit")
#define RTEMS_PACKED __attribute__((__packed__))
#define RTEMS_PRINTFLIKE(format, first) __attribute__((__format__(__printf__, format, first)))
#define RTEMS_PURE __attribute__((__pure__))
#define RTEMS_SECTION(name) __attribute__((__section__(name)))
#define RTEMS_UNUSED __attribute__((__unused__))
#define RTEMS_USED __attribute__((__used__))
#define RTEMS_WARN_UNUSED_RESULT __attribute__((__warn_unused_result__))
#define RTEMS_WEAK __attribute__((__weak__))
#define RTEMS_WEAK_ALIAS(target) RTEMS_WEAK RTEMS_ALIAS(target)

#define RTEMS_ALIGNOF(type) __alignof__(type)
#define RTEMS_ALIGN_DOWN(value, alignment) ((value) & ~((alignment) - 1))
#define RTEMS_ALIGN_UP(value, alignment) RTEMS_ALIGN_DOWN((value) + (alignment) - 1, alignment)
#define RTEMS_ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define RTEMS_CONTAINER_OF(pointer, type, member) ((type *)((uintptr_t)(pointer) - offsetof(type, member)))
#define RTEMS_ZERO_LENGTH_ARRAY 0

#define RTEMS_DEQUALIFY(type, pointer) ((type)(uintptr_t)(pointer))
#define RTEMS_DECONST(type, pointer) RTEMS_DEQUALIFY(type, pointer)
#define RTEMS_DEVOLATILE(type, pointer) RTEMS_DEQUALIFY(type, pointer)

#define RTEMS_COMPILER_MEMORY_BARRIER() __asm__ __volatile__("" : : : "memory")
#define RTEMS_OBFUSCATE_VARIABLE(variable) __asm__("" : "+r"(variable))
#define RTEMS_FUNCTION_NAME __func__
#define RTEMS_PREDICT_FALSE(condition) __builtin_expect(condition, 0)
#define RTEMS_PREDICT_TRUE(condition) __builtin_expect(condition, 1)
#define RTEMS_RETURN_ADDRESS() __builtin_return_address(0)
#define RTEMS_STATIC_ASSERT(condition, name) __extension__ _Static_assert(condition, #name)
#define RTEMS_UNREACHABLE() __builtin_unreachable()

#define RTEMS_DECLARE_GLOBAL_SYMBOL(name) extern char name[]
#define RTEMS_DEFINE_GLOBAL_SYMBOL(name, value) \
  __asm__(".global " RTEMS_XSTRING(name) "\n.set " RTEMS_XSTRING(name) ", " RTEMS_XSTRING(value))
