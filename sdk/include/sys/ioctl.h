#pragma once

#include <sys/filio.h>
#include <sys/sockio.h>
