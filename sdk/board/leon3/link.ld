/* The length is that of the largest RAM. The executive finds out how much the board has. */
OUTPUT_FORMAT("elf32-sparc")
OUTPUT_ARCH(sparc)
MEMORY { RAM : ORIGIN = 0x40000000, LENGTH = 1024M }
INCLUDE sections.ld
