/* RAM starts at 0. The first 64 KiB stay empty, so that a null pointer reaches nothing of the program's. */
OUTPUT_FORMAT("elf64-sparc")
OUTPUT_ARCH(sparc:v9)
MEMORY { RAM : ORIGIN = 64K, LENGTH = 1023M }
INCLUDE sections.ld
