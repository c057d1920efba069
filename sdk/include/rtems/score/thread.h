/* What user extensions see of a thread. The rest is the executive's, and not in the guest's memory. */
#pragma once

#include <rtems/score/basedefs.h>

typedef struct _Thread_Control {
  struct {
    uint32_t id;
    struct {
      uint32_t name_u32;
    } name;
  } Object;
  struct {
    void (*entry)(uintptr_t);
    uintptr_t argument;
    struct {
      size_t size;
      void *area;
    } Initial_stack;
    void (*stack_free)(void *);
  } Start;
  bool is_fp;
  /* One for each extension, by the index of its id. */
  void **extensions;
} Thread_Control;

Thread_Control *_Thread_Get_executing(void);
