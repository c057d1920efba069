/* For an application that has no CPU table of its own. */
#include <rtems.h>

rtems_cpu_table Cpu_table;
