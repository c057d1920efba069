/* Tables of CPU use, stack use and periods, in the columns that RTEMS prints. */
#include <inttypes.h>
#include <rtems/bspIo.h>
#include <rtems/cpuuse.h>
#include <rtems/printer.h>
#include <rtems/stackchk.h>

#include "../executive/executive.h"

#define NAME_BYTES 8
#define MILLION 1000000
#define NANOSECONDS_PER_MICROSECOND 1000
/* A percentage with three decimals. */
#define SHARE_OF_ALL 100000
#define SHARE_OF_ONE_PERCENT 1000

/* The two arguments of SECONDS. */
#define SECONDS "u.%06u"
#define SPLIT(microseconds) (unsigned)((microseconds) / MILLION), (unsigned)((microseconds) % MILLION)

static const rtems_printer polled = {.printer = rtems_printk_printer};

static uint64_t to_microseconds(struct timespec time) {
  return (uint64_t)time.tv_sec * MILLION + time.tv_nsec / NANOSECONDS_PER_MICROSECOND;
}

typedef struct {
  rtems_id id;
  char name[NAME_BYTES];
  Thread_Usage usage;
} Task;

/* Moves on to the task with the next id. Printing may let other tasks run, and delete some. */
static bool next_task(Task *task) {
  for (Thread_Control *thread; (thread = _Thread_Get_next(task->id));) {
    task->id = thread->Object.id;
    if (_Thread_Get_usage(task->id, &task->usage) != RTEMS_SUCCESSFUL) continue;
    if (rtems_object_get_name(task->id, sizeof task->name, task->name)) return true;
  }
  return false;
}

void rtems_cpu_usage_report_with_plugin(const rtems_printer *printer) {
  const char *rule = "-------------------------------------------------------------------------------\n";
  const char *joints = "------------+----------------------------------------+---------------+---------\n";
  rtems_printf(printer, "%s%49s\n%s", rule, "CPU USAGE BY THREAD", joints);
  rtems_printf(printer, " %-10s | %-38s | %-13s | %s\n%s", "ID", "NAME", "SECONDS", "PERCENT", joints);
  uint64_t total = 0;
  for (Task task = {0}; next_task(&task);) {
    uint64_t used = to_microseconds(task.usage.cpu_time);
    total = to_microseconds(task.usage.time_since_reset);
    unsigned share = total == 0 ? 0 : used * SHARE_OF_ALL / total;
    rtems_printf(printer, " 0x%08" PRIx32 " | %-38s |%7" SECONDS " |%4u.%03u\n", task.id, task.name,
                 SPLIT(used), share / SHARE_OF_ONE_PERCENT, share % SHARE_OF_ONE_PERCENT);
  }
  rtems_printf(printer, "%s %-63s%7" SECONDS "\n%s", joints,
               "TIME SINCE LAST CPU USAGE RESET IN SECONDS:", SPLIT(total), rule);
}

void rtems_stack_checker_report_usage_with_plugin(const rtems_printer *printer) {
  rtems_printf(printer, "%50s\n", "STACK USAGE BY THREAD");
  rtems_printf(printer, "%-10s %-21s %-10s %-10s %-10s %6s %6s\n", "ID", "NAME", "LOW", "HIGH", "CURRENT",
               "AVAIL", "USED");
  for (Task task = {0}; next_task(&task);) {
    uintptr_t low = (uintptr_t)task.usage.stack_area;
    rtems_printf(printer,
                 "0x%08" PRIx32 " %-21s 0x%08" PRIxPTR " 0x%08" PRIxPTR " 0x%08" PRIxPTR " %6zu %6zu\n",
                 task.id, task.name, low, low + task.usage.stack_size - 1,
                 (uintptr_t)task.usage.stack_pointer, task.usage.stack_size, task.usage.stack_used);
  }
}

static void print_times(const rtems_printer *printer, struct timespec min, struct timespec max,
                        struct timespec total, uint32_t count) {
  rtems_printf(printer, "%" SECONDS "/%" SECONDS "/%" SECONDS, SPLIT(to_microseconds(min)),
               SPLIT(to_microseconds(max)), SPLIT(to_microseconds(total) / count));
}

static void report_period(const rtems_printer *printer, rtems_id id) {
  rtems_rate_monotonic_period_statistics all;
  rtems_rate_monotonic_period_status status;
  if (rtems_rate_monotonic_get_statistics(id, &all) != RTEMS_SUCCESSFUL) return;
  if (rtems_rate_monotonic_get_status(id, &status) != RTEMS_SUCCESSFUL) return;
  char owner[NAME_BYTES] = "";
  rtems_object_get_name(status.owner, sizeof owner, owner);
  rtems_printf(printer, "0x%08" PRIx32 " %4s %5" PRIu32 " %6" PRIu32 " ", id, owner, all.count,
               all.missed_count);
  if (all.count > 0) {
    print_times(printer, all.min_cpu_time, all.max_cpu_time, all.total_cpu_time, all.count);
    rtems_printf(printer, " ");
    print_times(printer, all.min_wall_time, all.max_wall_time, all.total_wall_time, all.count);
  }
  rtems_printf(printer, "\n");
}

void rtems_rate_monotonic_report_statistics_with_plugin(const rtems_printer *printer) {
  rtems_printf(printer, "Period information by period\n");
  rtems_printf(printer, "--- CPU times are in seconds ---\n--- Wall times are in seconds ---\n");
  rtems_printf(printer, "   ID     OWNER COUNT MISSED %17s %26s\n", "CPU TIME", "WALL TIME");
  rtems_printf(printer, "%47s %26s\n", "MIN/MAX/AVG", "MIN/MAX/AVG");
  rtems_object_api_class_information periods;
  if (rtems_object_get_class_information(OBJECTS_CLASSIC_API, OBJECTS_RTEMS_PERIODS, &periods)) return;
  for (rtems_id id = periods.minimum_id; id <= periods.maximum_id; id++) report_period(printer, id);
}

void rtems_cpu_usage_report(void) { rtems_cpu_usage_report_with_plugin(&polled); }
void rtems_stack_checker_report_usage(void) { rtems_stack_checker_report_usage_with_plugin(&polled); }
void rtems_rate_monotonic_report_statistics(void) {
  rtems_rate_monotonic_report_statistics_with_plugin(&polled);
}
