/* What every board does before it calls boot_card(). */
#pragma once

#include <string.h>

static inline void bsp_zero_bss(void) {
  extern char bsp_section_bss_begin[], bsp_section_bss_end[];
  memset(bsp_section_bss_begin, 0, bsp_section_bss_end - bsp_section_bss_begin);
}
