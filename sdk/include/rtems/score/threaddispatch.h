/* Critical sections in which no task switch happens. They nest, and interrupts still come. */
#pragma once

#include <rtems/score/basedefs.h>

/* There is one processor, so the pointer means nothing. */
typedef struct Per_CPU_Control Per_CPU_Control;

Per_CPU_Control *_Thread_Dispatch_disable(void);
void _Thread_Dispatch_enable(Per_CPU_Control *processor);
uint32_t _Thread_Dispatch_get_disable_level(void);

static __inline__ bool _Thread_Dispatch_is_enabled(void) { return _Thread_Dispatch_get_disable_level() == 0; }
