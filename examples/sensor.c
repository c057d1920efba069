/*
 * An interrupt-driven driver for the thermometer that sensor.yaml defines.
 *
 *     flatsat run examples/sensor.elf --machine examples/sensor.yaml --stimuli examples/sensor-stimuli.yaml
 */
#include "runtime.h"

struct thermometer {
  uint32_t id;
  uint32_t start;
  uint32_t enable;
  uint32_t status;
  uint32_t millikelvin;
};

#define THERMOMETER ((volatile struct thermometer *)0x80000a00)
#define THERMOMETER_LINE 5
#define THERMOMETER_ID 0x54454d50
#define READY 0x1
#define CHANNELS 3

static volatile uint32_t reading;
static volatile int has_reading;

static void take_reading(void) {
  reading = THERMOMETER->millikelvin;
  has_reading = 1;
  THERMOMETER->status = READY;
}

static uint32_t measure(unsigned channel) {
  has_reading = 0;
  THERMOMETER->start = channel;
  while (!has_reading) continue;
  return reading;
}

int main(void) {
  if (THERMOMETER->id != THERMOMETER_ID) {
    printf("There is no thermometer. Add --machine examples/sensor.yaml.\n");
    return 1;
  }
  on_interrupt(THERMOMETER_LINE, take_reading);
  THERMOMETER->enable = READY;
  for (unsigned channel = 0; channel < CHANNELS; channel++) {
    unsigned millikelvin = measure(channel);
    printf("channel %u: %u.%03u K\n", channel, millikelvin / 1000, millikelvin % 1000);
  }
  return 0;
}
