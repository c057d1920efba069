#pragma once

#include <stddef.h>
#include <stdint.h>

typedef __PTRDIFF_TYPE__ ssize_t;
typedef int64_t off_t;
typedef uint64_t dev_t;
typedef uint32_t mode_t;
typedef int pid_t;

typedef int64_t time_t;
typedef uint64_t clock_t;
typedef int clockid_t;
typedef long suseconds_t;
typedef unsigned long useconds_t;
typedef int64_t sbintime_t;

typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned int u_int;
typedef unsigned long u_long;
typedef uint8_t u_int8_t;
typedef uint16_t u_int16_t;
typedef uint32_t u_int32_t;
typedef uint64_t u_int64_t;
typedef char *caddr_t;
