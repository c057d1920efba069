/* The board named `sender` sends pseudo-random words to the one named `receiver`, which checks each. */
#include "support.h"

#define PORT 5001
#define TOTAL_BYTES (10 * 1024 * 1024)

static struct rtems_bsdnet_ifconfig ethernet = {RTEMS_BSP_NETWORK_DRIVER_NAME, RTEMS_BSP_NETWORK_DRIVER_ATTACH};
struct rtems_bsdnet_config rtems_bsdnet_config = {&ethernet, rtems_bsdnet_do_dhcp};

static uint32_t words[2560];

static uint32_t next_word(void) {
  static uint32_t state = 1;
  state ^= state << 13;
  state ^= state >> 17;
  return state ^= state << 5;
}

static void send_all(void) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(PORT)};
  memcpy(&address.sin_addr, gethostbyname("receiver")->h_addr, sizeof address.sin_addr);
  int s;
  while (connect(s = socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr *)&address, sizeof address) < 0) {
    close(s);
    sleep(1);
  }
  for (size_t sent = 0; sent < TOTAL_BYTES; sent += sizeof words) {
    for (size_t i = 0; i < RTEMS_ARRAY_SIZE(words); i++) words[i] = next_word();
    EQUAL(write(s, words, sizeof words), sizeof words);
  }
  OK(SET(s, SOL_SOCKET, SO_LINGER, struct linger, 1, 600));
  OK(close(s));
  rtems_bsdnet_show_tcp_stats();
}

static void receive_all(void) {
  int s = accept(bound(SOCK_STREAM, PORT), NULL, NULL);
  size_t total = 0, wrong = 0;
  for (ssize_t count; (count = recv(s, words, sizeof words, MSG_WAITALL)) > 0; total += count) {
    for (size_t i = 0; i < count / sizeof *words; i++) wrong += words[i] != next_word();
  }
  printf("%zu bytes, %zu wrong words\n", total, wrong);
  /* The last ACK may be lost. */
  sleep(10);
}

static void run(void) {
  char name[16];
  OK(rtems_bsdnet_initialize_network());
  OK(gethostname(name, sizeof name));
  if (strcmp(name, "sender") == 0) send_all();
  else receive_all();
}
