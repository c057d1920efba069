/* Single precision: a filter, a limiter, and the power at several frequencies by Goertzel's recurrence. */
#include "workload.h"

#define SAMPLES 2048
#define TAPS 16
#define BINS 16
#define LIMIT 0.4f

static float input[SAMPLES + TAPS], output[SAMPLES], taps[TAPS];

static float power(float coefficient) {
  float last = 0, before_last = 0;
  for (int i = 0; i < SAMPLES; i++) {
    float next = output[i] + coefficient * last - before_last;
    before_last = last;
    last = next;
  }
  return last * last + before_last * before_last - coefficient * last * before_last;
}

uint32_t run_round(void) {
  for (int i = 0; i < TAPS; i++) taps[i] = 1.0f / (3 + i);
  for (int i = 0; i < SAMPLES + TAPS; i++) input[i] = (int32_t)random_below(2000) * 0.001f - 1;

  for (int i = 0; i < SAMPLES; i++) {
    float sum = 0;
    for (int tap = 0; tap < TAPS; tap++) sum += taps[tap] * input[i + tap];
    output[i] = sum > LIMIT ? LIMIT : sum < -LIMIT ? -LIMIT : sum;
  }

  uint32_t checksum = 0;
  for (int bin = 0; bin < BINS; bin++) checksum = mix(checksum, (int32_t)(power(1.9f - 0.23f * bin) * 1000));
  return checksum;
}
