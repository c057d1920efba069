/* Sleeps until the time in its initParam, and copies the end of its readfile. */
#include "m5.h"

static char buffer[16];

void _start(void) {
  m5_reset_stats(0, 0);
  m5_work_begin(1, 0);
  while (m5_rpns() < m5_init_param()) m5_quiesce_ns(1000000000);
  m5_work_end(1, 0);
  m5_dump_stats(0, 0);
  if (m5_quiesce_time() != 1000000000 || m5_rpns() >> 32 != 1) m5_panic();
  m5_write_file(buffer, m5_read_file(buffer, sizeof buffer, 2), 0, "tail");
  m5_fail(0, -3);
}
