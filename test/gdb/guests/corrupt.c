/* Overruns a name into the pointer behind it, and dies of that pointer much later. For V8 and V9. */
#ifndef NAME
#define NAME "star-tracker-one"
#endif

struct channel {
  char name[8];
  volatile int *counter;
};

volatile int frames;
volatile unsigned noise;
struct channel channel;
double gain = 1.5;

void set_name(char *to, const char *from) {
  while (*from) *to++ = *from++; /* overrun */
}

int square(int value) {
  return value * value; /* square */
}

/* Deeper than there are windows, so some callers are on the stack and some in the CPU. */
int descend(int depth) {
  if (depth == 0) return square(7);
  int below = descend(depth - 1);
  return below + 1;
}

/* Its argument stays in a register of its window. */
int add_kept(register int kept) {
  return square(2) + kept;
}

void churn(unsigned rounds) {
  for (unsigned i = 0; i < rounds; i++) noise = noise * 33 + i; /* churn */
}

void count_frame(void) {
  ++*channel.counter; /* fault */
}

int main(void) {
  channel.counter = &frames;
  int depth = descend(12); /* descend */
  count_frame(); /* first frame */
  int sum = add_kept(100);
  churn(ROUNDS);
  set_name(channel.name, NAME);
  churn(ROUNDS);
  count_frame();
  return sum - depth - 43;
}

#ifdef __arch64__
void _start(void) {
  register long status __asm__("o1") = main();
  register long delay __asm__("o0") = 0;
  /* m5 fail, which exits with a status. */
  __asm__ volatile(".word 0x81b80000 | 0x22 << 7" : : "r"(delay), "r"(status));
}
#endif
