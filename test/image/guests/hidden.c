/* A second unit, which alone defines a structure that the first points to. */
struct hidden {
  int before[5];
  int secret;
};

__attribute__((noinline)) int reveal(struct hidden *hidden) {
  return hidden->secret;
}
