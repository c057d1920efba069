#pragma once

#include <sys/ioccom.h>

#define FIONBIO _IOW('f', 126, int)
#define FIONREAD _IOR('f', 127, int)
