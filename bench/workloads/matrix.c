/* Integer matrices: a product, all shortest paths, and a convolution of 16-bit samples. */
#include "workload.h"

#define N 64

static uint32_t left[N][N], right[N][N], product[N][N];
static int16_t samples[N][N];

static void multiply(void) {
  for (int row = 0; row < N; row++) {
    for (int column = 0; column < N; column++) {
      uint32_t sum = 0;
      for (int k = 0; k < N; k++) sum += left[row][k] * right[k][column];
      product[row][column] = sum;
    }
  }
}

static void shorten_paths(uint32_t distance[N][N]) {
  for (int via = 0; via < N; via++) {
    for (int from = 0; from < N; from++) {
      for (int to = 0; to < N; to++) {
        uint32_t detour = distance[from][via] + distance[via][to];
        if (detour < distance[from][to]) distance[from][to] = detour;
      }
    }
  }
}

static int32_t convolve(int row, int column) {
  static const int8_t kernel[3][3] = {{-1, -2, -1}, {-2, 19, -2}, {-1, -2, -1}};
  int32_t sum = 0;
  for (int y = 0; y < 3; y++) {
    for (int x = 0; x < 3; x++) sum += kernel[y][x] * samples[(row + y) % N][(column + x) % N];
  }
  return sum / 7;
}

uint32_t run_round(void) {
  for (int row = 0; row < N; row++) {
    for (int column = 0; column < N; column++) {
      left[row][column] = random_below(10000);
      right[row][column] = random_word();
      samples[row][column] = (int32_t)random_below(4096) - 2048;
    }
  }
  multiply();
  shorten_paths(left);

  uint32_t checksum = 0;
  for (int row = 0; row < N; row++) {
    for (int column = 0; column < N; column++) {
      checksum = mix(checksum, product[row][column] + left[row][column] + convolve(row, column));
    }
  }
  return checksum;
}
