/* The layout of a program. The board's script says where it starts, with the region RAM. */
ENTRY(_start)

bsp_boot_stack_size = DEFINED(bsp_boot_stack_size) ? bsp_boot_stack_size : 16K;

PHDRS
{
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
  tls PT_TLS;
  note PT_NOTE;
}

SECTIONS
{
  .text : { *(.text.traps) *(.text .text.*) } >RAM :code
  .note.flatsat : { KEEP(*(.note.flatsat)) } >RAM :code :note
  .rodata : {
    *(.rodata .rodata.*)
    KEEP(*(SORT(.rtemsroset*)))
    . = ALIGN(8);
    __init_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) SORT_BY_INIT_PRIORITY(.ctors.*)))
    KEEP(*(.init_array .ctors))
    __init_array_end = .;
    __fini_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) SORT_BY_INIT_PRIORITY(.dtors.*)))
    KEEP(*(.fini_array .dtors))
    __fini_array_end = .;
  } >RAM :code

  /* The executive gives each task a copy of these two, just below its %g7. */
  .tdata : {
    */sdk-*.a:(.tdata .tdata.*)
    _TLS_Sdk_data_end = .;
    *(.tdata .tdata.*)
  } >RAM :code :tls
  .tbss : {
    */sdk-*.a:(.tbss .tbss.*)
    _TLS_Sdk_bss_end = .;
    *(.tbss .tbss.* .tcommon)
  } >RAM :code :tls
  _TLS_Sdk_size = ABSOLUTE(_TLS_Sdk_data_end - ADDR(.tdata)) + ABSOLUTE(_TLS_Sdk_bss_end - ADDR(.tbss));
  _TLS_Data_begin = SIZEOF(.tdata) > 0 ? ADDR(.tdata) : ADDR(.tbss);
  _TLS_Data_size = SIZEOF(.tdata);
  _TLS_Alignment = MAX(ALIGNOF(.tdata), ALIGNOF(.tbss));
  _TLS_Size = ALIGN(ABSOLUTE(ADDR(.tbss)) + SIZEOF(.tbss) - ABSOLUTE(_TLS_Data_begin), _TLS_Alignment);

  /* On a page of their own, because a write near code makes the simulator check that code. */
  .data : ALIGN(16K) { *(.data .data.*) KEEP(*(SORT(.rtemsrwset*))) } >RAM :data
  .bss : ALIGN(8) {
    bsp_section_bss_begin = .;
    *(.bss .bss.* COMMON)
    bsp_section_bss_end = .;
  } >RAM :data
  .noinit (NOLOAD) : { *(.noinit .noinit.*) } >RAM :data
  .boot_stack (NOLOAD) : ALIGN(16) {
    . += bsp_boot_stack_size;
    bsp_boot_stack_end = .;
    bsp_work_area_begin = .;
  } >RAM :data

  /DISCARD/ : { *(.eh_frame .note.GNU-stack) }
}
