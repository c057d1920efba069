/* Tasks, time slices, signals, extensions, and unlimited objects. */
#define CONFIGURE_INIT
#include <errno.h>
#include <rtems/libcsupport.h>
#include <setjmp.h>

#include "check.h"

static rtems_task note_and_exit(rtems_task_argument letter) {
  note(letter);
  rtems_task_exit();
}

static rtems_task note_and_sleep(rtems_task_argument letter) {
  note(letter);
  for (;;) rtems_task_wake_after(1000);
}

static void priorities_and_preemption(void) {
  rtems_mode modes;
  spawn(11, RTEMS_PREEMPT, note_and_exit, 'l');
  spawn(10, RTEMS_PREEMPT, note_and_exit, 'e');
  spawn(9, RTEMS_PREEMPT, note_and_exit, 'h');
  NOTED("h");
  OK(rtems_task_wake_after(RTEMS_YIELD_PROCESSOR));
  NOTED("e");
  OK(rtems_task_mode(RTEMS_NO_PREEMPT, RTEMS_PREEMPT_MASK, &modes));
  spawn(2, RTEMS_PREEMPT, note_and_exit, '2');
  spawn(1, RTEMS_PREEMPT, note_and_exit, '1');
  NOTED("");
  OK(rtems_task_mode(RTEMS_PREEMPT, RTEMS_PREEMPT_MASK, &modes));
  CHECK(modes == RTEMS_NO_PREEMPT);
  NOTED("12");
  OK(rtems_task_wake_after(1));
  NOTED("l");

  /* One priority from each group of the bit map. */
  for (int i = 0; i < 15; i++) spawn(254 - 16 * i, RTEMS_PREEMPT, note_and_exit, 'a' + i);
  OK(rtems_task_wake_after(2));
  NOTED("onmlkjihgfedcba");
  rtems_id id;
  GIVES(INVALID_PRIORITY, rtems_task_create(NAME, 0, 0, 0, 0, &id));
  GIVES(INVALID_PRIORITY, rtems_task_create(NAME, 256, 0, 0, 0, &id));
}

static void suspend_restart_delete(void) {
  rtems_task_priority old;
  rtems_id id = spawn(20, RTEMS_PREEMPT, note_and_sleep, 'a');
  OK(rtems_task_suspend(id));
  GIVES(ALREADY_SUSPENDED, rtems_task_is_suspended(id));
  OK(rtems_task_set_priority(id, 5, &old));
  NOTED("");
  OK(rtems_task_resume(id));
  NOTED("a");
  GIVES(INCORRECT_STATE, rtems_task_resume(id));
  GIVES(INCORRECT_STATE, rtems_task_start(id, note_and_sleep, 0));
  OK(rtems_task_restart(id, 'b'));
  CHECK(old == 20 && priority_of(id) == 20);
  OK(rtems_task_wake_after(1));
  NOTED("b");
  OK(rtems_task_delete(id));
  GIVES(INVALID_ID, rtems_task_delete(id));
}

static rtems_task note_each_tick(rtems_task_argument letter) {
  for (;;) {
    rtems_interval start = now();
    note(letter);
    while (now() == start) continue;
  }
}

static void time_slices(void) {
  OK(rtems_task_wake_after(1));
  rtems_id a = spawn(20, RTEMS_TIMESLICE, note_each_tick, 'a'), b = spawn(20, RTEMS_TIMESLICE, note_each_tick, 'b');
  OK(rtems_task_wake_after(9));
  OK(rtems_task_delete(a));
  OK(rtems_task_delete(b));
  NOTED("aaabbbaaa");
}

static jmp_buf escape;

void on_signals(rtems_signal_set signals) {
  rtems_mode modes;
  OK(rtems_task_mode(0, RTEMS_CURRENT_MODE, &modes));
  note('0' + signals);
  if (signals == RTEMS_SIGNAL_0) OK(rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_1));
  note(modes & RTEMS_NO_ASR ? '-' : '+');
}

static void leave_handler(rtems_signal_set signals) { longjmp(escape, signals); }

static void signals(void) {
  rtems_mode modes;
  GIVES(NOT_DEFINED, rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_0));
  OK(rtems_signal_catch(on_signals, RTEMS_ASR));
  OK(rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_0));
  NOTED("12++");
  OK(rtems_signal_catch(on_signals, RTEMS_NO_ASR));
  OK(rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_0));
  NOTED("1-2-");
  OK(rtems_task_mode(RTEMS_NO_ASR, RTEMS_ASR_MASK, &modes));
  OK(rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_1));
  OK(rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_2));
  NOTED("");
  OK(rtems_task_mode(RTEMS_ASR, RTEMS_ASR_MASK, &modes));
  NOTED("6-");

  static volatile int escapes;
  OK(rtems_signal_catch(leave_handler, RTEMS_ASR));
  setjmp(escape);
  if (escapes++ < 200) rtems_signal_send(RTEMS_SELF, RTEMS_SIGNAL_0);
  CHECK(escapes == 201);
  OK(rtems_signal_catch(NULL, 0));
}

static bool refuses;

static bool on_create(rtems_tcb *executing, rtems_tcb *created) {
  note('c');
  return !refuses;
}
static void on_start(rtems_tcb *executing, rtems_tcb *started) { note('s'); }
static void on_restart(rtems_tcb *executing, rtems_tcb *restarted) { note('r'); }
static void on_delete(rtems_tcb *executing, rtems_tcb *deleted) { note('d'); }
void on_switch(rtems_tcb *previous, rtems_tcb *heir) { note(heir->Object.name.name_u32 == NAME ? '>' : '<'); }
static void on_begin(rtems_tcb *executing) { note('b'); }
static void on_terminate(rtems_tcb *executing) { note('t'); }
static void on_terminate_too(rtems_tcb *executing) { note('T'); }

static void extensions(void) {
  rtems_resource_snapshot before;
  rtems_id first, second, id;
  rtems_resource_snapshot_take(&before);
  rtems_extensions_table table = {on_create, on_start, on_restart, on_delete, on_switch, on_begin, .thread_terminate = on_terminate};
  OK(rtems_extension_create(NAME, &table, &first));
  OK(rtems_extension_create(NAME, &(rtems_extensions_table){.thread_terminate = on_terminate_too}, &second));
  id = spawn(5, RTEMS_PREEMPT, note_and_sleep, '1');
  NOTED("cs>b1<");
  OK(rtems_task_restart(id, '2'));
  NOTED(">rb2<");
  OK(rtems_task_delete(id));
  NOTED(">Tt<");
  refuses = true;
  GIVES(UNSATISFIED, rtems_task_create(NAME, 5, 0, 0, 0, &id));
  NOTED("dcd");
  OK(rtems_extension_delete(first));
  OK(rtems_extension_delete(second));
  CHECK(rtems_resource_snapshot_check(&before));
}

static _Thread_local int own = 7;

static rtems_task use_own_data(rtems_task_argument number) {
  CHECK(own == 7 && errno == 0);
  own = errno = number;
  OK(rtems_task_wake_after(1));
  note('0' + own + errno);
  rtems_task_exit();
}

static void note_free(void *storage) { note('f'); }

static void thread_local_data_and_own_storage(void) {
  enum { TLS_BYTES = 1024 };
  static RTEMS_ALIGNED(RTEMS_TASK_STORAGE_ALIGNMENT) char storage[RTEMS_TASK_STORAGE_SIZE(2 * RTEMS_MINIMUM_STACK_SIZE + TLS_BYTES, 0)];
  rtems_task_config config = {NAME, 5, storage, sizeof storage, TLS_BYTES, note_free};
  rtems_resource_snapshot snapshot;
  rtems_id id;
  OK(rtems_task_construct(&config, &id));
  OK(rtems_task_start(id, use_own_data, 1));
  spawn(5, RTEMS_PREEMPT, use_own_data, 2);
  OK(rtems_task_wake_after(2));
  rtems_resource_snapshot_take(&snapshot);
  NOTED("24f");
  config.storage_size = TLS_BYTES;
  GIVES(INVALID_SIZE, rtems_task_construct(&config, &id));
}

static uint32_t maximum_timers(void) {
  rtems_object_api_class_information information;
  OK(rtems_object_get_class_information(OBJECTS_CLASSIC_API, OBJECTS_RTEMS_TIMERS, &information));
  CHECK(information.auto_extend);
  return information.maximum;
}

static void objects(void) {
  rtems_id timers[10], id;
  char name[5];
  Heap_Information_block before, after;
  rtems_workspace_get_information(&before);
  for (int i = 0; i < 10; i++) OK(rtems_timer_create(NAME + i, &timers[i]));
  CHECK(timers[0] == 0x12010001 && timers[9] == 0x1201000a && maximum_timers() == 12);
  OK(rtems_timer_ident(NAME + 9, &id));
  OK(rtems_object_set_name(id, "ab"));
  CHECK(strcmp(rtems_object_get_name(timers[9], sizeof name, name), "ab  ") == 0);
  rtems_workspace_get_information(&before);
  for (int i = 9; i >= 0; i--) OK(rtems_timer_delete(timers[i]));
  rtems_workspace_get_information(&after);
  CHECK(after.Free.total > before.Free.total);
  GIVES(INVALID_NAME, rtems_timer_ident(NAME, &id));
  OK(rtems_task_ident(rtems_build_name('U', 'I', '1', ' '), RTEMS_SEARCH_LOCAL_NODE, &id));
  CHECK(id == rtems_task_self() && id == rtems_build_id(OBJECTS_CLASSIC_API, OBJECTS_RTEMS_TASKS, 1, 1));
}

rtems_task Init(rtems_task_argument argument) {
  priorities_and_preemption();
  suspend_restart_delete();
  time_slices();
  signals();
  extensions();
  thread_local_data_and_own_storage();
  objects();
  finish();
}

#define CONFIGURE_UNIFIED_WORK_AREAS
#define CONFIGURE_MAXIMUM_TASKS 20
#define CONFIGURE_MAXIMUM_TIMERS rtems_resource_unlimited(4)
#define CONFIGURE_MAXIMUM_USER_EXTENSIONS 2
#define CONFIGURE_TICKS_PER_TIMESLICE 3
#define CONFIGURE_STACK_CHECKER_ENABLED
#include <rtems/confdefs.h>
