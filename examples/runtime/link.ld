/* Everything goes into the leon3's RAM, the trap table first. */
OUTPUT_FORMAT("elf32-sparc")
OUTPUT_ARCH(sparc)
ENTRY(_start)

STACK_SIZE = DEFINED(STACK_SIZE) ? STACK_SIZE : 1M;

PHDRS
{
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

SECTIONS
{
  . = 0x40000000;
  .text : { KEEP(*(.text.traps)) *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.*) } :code

  /* A page of its own: a write near code makes a translating simulator check that code. */
  .data ALIGN(16K) : { *(.data .data.*) } :data
  .bss ALIGN(8) : {
    bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    bss_end = .;
  } :data
  stack_top = bss_end + STACK_SIZE;

  /DISCARD/ : { *(.comment .note.* .eh_frame) }
}
