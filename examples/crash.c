/* Reads a sensor that is not on the bus, three calls deep, and dies of the bus error. */
#include "runtime.h"

struct sensor {
  const char *name;
  const volatile uint32_t *data;
};

#define FRACTION_BITS 4

static const uint32_t simulated_voltage = 28 << FRACTION_BITS;

struct sensor sensors[] = {
    {"battery", &simulated_voltage},
    {"gyro", (const volatile uint32_t *)0xa0000000},
};

/* noipa keeps each function a real call, so that the backtrace has frames to show. */
__attribute__((noipa)) uint32_t read_sensor(const struct sensor *sensor) {
  uint32_t raw = *sensor->data;
  return raw >> FRACTION_BITS;
}

__attribute__((noipa)) void report_sensor(const struct sensor *sensor) {
  printf("reading %s\n", sensor->name);
  printf("%s = %u\n", sensor->name, read_sensor(sensor));
}

__attribute__((noipa)) void collect_telemetry(void) {
  for (size_t i = 0; i < sizeof sensors / sizeof *sensors; i++) report_sensor(&sensors[i]);
  printf("telemetry complete\n");
}

int main(void) {
  collect_telemetry();
  return 0;
}
