/* Inlined from a second file, so that line tables and call sites must tell files apart. */
static inline __attribute__((always_inline)) int clamp(int value, int limit) {
  if (value > limit) return limit;
  return value < -limit ? -limit : value;
}
