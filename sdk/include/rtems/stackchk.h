/* The stack checker. With CONFIGURE_STACK_CHECKER_ENABLED, each task switch checks the stack that it leaves. */
#pragma once

#include <rtems.h>

bool rtems_stack_checker_is_blown(void);
void rtems_stack_checker_report_usage(void);
void rtems_stack_checker_report_usage_with_plugin(const rtems_printer *printer);
