#pragma once

#include <sys/cpuset.h>

int sched_yield(void);
