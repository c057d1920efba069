#pragma once

#include <net/ethernet.h>
#include <netinet/in.h>
