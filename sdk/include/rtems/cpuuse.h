/* How much of the CPU each thread has used. */
#pragma once

#include <rtems.h>

void rtems_cpu_usage_reset(void);
void rtems_cpu_usage_report(void);
void rtems_cpu_usage_report_with_plugin(const rtems_printer *printer);
