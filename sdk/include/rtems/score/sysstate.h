/* How far the system has come. */
#pragma once

#include <stdbool.h>

typedef enum {
  SYSTEM_STATE_BEFORE_INITIALIZATION,
  SYSTEM_STATE_BEFORE_MULTITASKING,
  SYSTEM_STATE_UP,
  SYSTEM_STATE_TERMINATED
} System_state_Codes;

extern System_state_Codes _System_state_Current;

#define _System_state_Get() ((System_state_Codes)_System_state_Current)
#define _System_state_Set(state) ((void)(_System_state_Current = (state)))
#define _System_state_Is_before_initialization(state) ((state) == SYSTEM_STATE_BEFORE_INITIALIZATION)
#define _System_state_Is_before_multitasking(state) ((state) == SYSTEM_STATE_BEFORE_MULTITASKING)
#define _System_state_Is_up(state) ((state) == SYSTEM_STATE_UP)
#define _System_state_Is_terminated(state) ((state) == SYSTEM_STATE_TERMINATED)
