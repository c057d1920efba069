/* dispatcher.c without its fault: dispatching is enabled before interrupts are. */
#define MENDED
#include "dispatcher.c"
