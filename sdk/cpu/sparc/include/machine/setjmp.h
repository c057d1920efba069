#pragma once

/* The caller's stack pointer and return address. Its other registers are in its window's save area. */
typedef unsigned long jmp_buf[2];
