/* Double precision: bodies that move under each other's gravity. */
#include "workload.h"

#define BODIES 12
#define STEPS 100
#define STEP_SECONDS 0.01
#define SOFTENING 0.05

static struct body {
  double position[3], velocity[3], mass;
} bodies[BODIES];

static double random_fraction(void) {
  return (int32_t)random_below(1000) / 1000.0;
}

static void attract(struct body *a, struct body *b) {
  double offset[3], square = SOFTENING;
  for (int axis = 0; axis < 3; axis++) {
    offset[axis] = b->position[axis] - a->position[axis];
    square += offset[axis] * offset[axis];
  }
  double pull = STEP_SECONDS / (square * __builtin_sqrt(square));
  for (int axis = 0; axis < 3; axis++) {
    a->velocity[axis] += offset[axis] * b->mass * pull;
    b->velocity[axis] -= offset[axis] * a->mass * pull;
  }
}

uint32_t run_round(void) {
  for (int i = 0; i < BODIES; i++) {
    bodies[i].mass = random_fraction();
    for (int axis = 0; axis < 3; axis++) {
      bodies[i].position[axis] = 4 * random_fraction();
      bodies[i].velocity[axis] = random_fraction() - 0.5;
    }
  }

  for (int step = 0; step < STEPS; step++) {
    for (int i = 0; i < BODIES; i++) {
      for (int j = i + 1; j < BODIES; j++) attract(&bodies[i], &bodies[j]);
      for (int axis = 0; axis < 3; axis++) bodies[i].position[axis] += STEP_SECONDS * bodies[i].velocity[axis];
    }
  }

  uint32_t checksum = 0;
  for (int i = 0; i < BODIES; i++) checksum = mix(checksum, (int32_t)(bodies[i].position[i % 3] * 1e7));
  return checksum;
}
