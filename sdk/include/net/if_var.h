#pragma once

#include <net/if.h>
#include <sys/mbuf.h>
