/* BSD sockets on the loopback interface of a board by itself. Without __flatsat__, it also runs on RTEMS. */
#include <netinet/tcp.h>

#include "support.h"

struct rtems_bsdnet_config rtems_bsdnet_config = {.hostname = "alone", .tcp_rx_buf_size = 8192};

static char buffer[100000];
static unsigned next_port = 2000;

static rtems_interval now(void) { return rtems_clock_get_ticks_since_boot(); }
static void settle(void) { rtems_task_wake_after(10); }

static void spawn(rtems_task_entry entry, int argument) {
  rtems_id task;
  OK(rtems_task_create(rtems_build_name('h', 'e', 'l', 'p'), INIT_PRIORITY + 1, 16 * 1024, RTEMS_DEFAULT_MODES,
                       RTEMS_FLOATING_POINT, &task));
  OK(rtems_task_start(task, entry, argument));
}

static void connect_pair(int *client, int *server) {
  int listener = bound(SOCK_STREAM, ++next_port);
  *client = socket(AF_INET, SOCK_STREAM, 0);
  OK(connect(*client, AT("127.0.0.1", next_port)));
  *server = accept(listener, NULL, NULL);
  OK(close(listener));
}

static void close_pair(int client, int server) {
  OK(close(client));
  OK(close(server));
}

static void test_addresses(void) {
  char text[INET_ADDRSTRLEN];
  struct in_addr address;
  EQUAL(inet_addr("10.1"), 0x0a000001);
  EQUAL(inet_addr("0x7f.010.258"), 0x7f080102);
  const char *bad[] = {"", "1.2.3.4.5", "1.2.3.256", "1..2", "1.2.3.", "a", "-1"};
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(bad); i++) EQUAL(inet_aton(bad[i], &address), 0);
  EQUAL(inet_pton(AF_INET, "10.1", &address), 0);
  EQUAL(inet_pton(AF_INET, "192.168.100.200", &address), 1);
  SAME_TEXT(inet_ntop(AF_INET, &address, text, sizeof text), "192.168.100.200");
  CHECK(inet_ntop(AF_INET, &address, text, sizeof text - 1) == NULL);
  OK(gethostname(text, sizeof text));
  SAME_TEXT(text, "alone");
}

static void test_descriptors(void) {
  FAILS(socket(AF_INET6, SOCK_STREAM, 0), EPROTONOSUPPORT);
  FAILS(listen(STDOUT_FILENO, 1), ENOTSOCK);
  FAILS(read(9, buffer, 1), EBADF);
  int sockets[DESCRIPTORS - 3];
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(sockets); i++) CHECK((sockets[i] = socket(AF_INET, SOCK_DGRAM, 0)) > 2);
  FAILS(socket(AF_INET, SOCK_DGRAM, 0), ENFILE);
  for (size_t i = 0; i < RTEMS_ARRAY_SIZE(sockets); i++) OK(close(sockets[i]));
  FAILS(close(sockets[0]), EBADF);
}

static void test_options(void) {
  int s = socket(AF_INET, SOCK_STREAM, 0);
  EQUAL(get_option(s, SOL_SOCKET, SO_TYPE), SOCK_STREAM);
  EQUAL(get_option(s, SOL_SOCKET, SO_SNDBUF), 16384);
  EQUAL(get_option(s, SOL_SOCKET, SO_RCVBUF), 8192);
  OK(SET(s, SOL_SOCKET, SO_SNDBUF, int, 1000));
  EQUAL(get_option(s, SOL_SOCKET, SO_SNDLOWAT), 1000);
  FAILS(SET(s, SOL_SOCKET, SO_RCVBUF, int, 0), EINVAL);
  FAILS(SET(s, SOL_SOCKET, SO_RCVBUF, int, 1 << 20), ENOBUFS);
  FAILS(SET(s, SOL_SOCKET, SO_RCVBUF, char, 1), EINVAL);
  FAILS(SET(s, SOL_SOCKET, 0x7777, int, 1), ENOPROTOOPT);
  OK(SET(s, IPPROTO_TCP, TCP_NODELAY, int, 1));
  CHECK(get_option(s, IPPROTO_TCP, TCP_NODELAY));
  FAILS(send(s, "x", 1, 0), ENOTCONN);
  FAILS(recv(s, buffer, 1, 0), ENOTCONN);
  FAILS(accept(s, NULL, NULL), EINVAL);
  FAILS(bind(s, AT("10.9.9.9", 80)), EADDRNOTAVAIL);
  FAILS(connect(s, AT("127.0.0.1", 9)), ECONNREFUSED);
  OK(close(s));
}

static void test_datagrams(void) {
  int server = bound(SOCK_DGRAM, 7), client = bound(SOCK_DGRAM, 1000);
  struct sockaddr_in from;
  socklen_t length = sizeof from;
  FAILS(send(client, "x", 1, 0), EDESTADDRREQ);
  FAILS(sendto(client, buffer, 9217, 0, AT("127.0.0.1", 7)), EMSGSIZE);
  FAILS(sendto(client, "x", 1, 0, AT("10.9.9.9", 7)), EHOSTUNREACH);
  EQUAL(sendto(client, "hello", 5, 0, AT("127.0.0.1", 7)), 5);
  EQUAL(recvfrom(server, buffer, 100, MSG_PEEK, (struct sockaddr *)&from, &length), 5);
  EQUAL(ntohs(from.sin_port), 1000);
  struct msghdr message = {.msg_iov = (struct iovec[]){{buffer, 1}, {buffer + 10, 2}}, .msg_iovlen = 2};
  EQUAL(recvmsg(server, &message, 0), 3);
  CHECK(message.msg_flags == MSG_TRUNC && memcmp(buffer + 10, "el", 2) == 0);
  FAILS(recv(server, buffer, 100, MSG_DONTWAIT), EWOULDBLOCK);

  OK(SET(server, SOL_SOCKET, SO_RCVTIMEO, struct timeval, .tv_usec = 250000));
  settle();
  rtems_interval start = now();
  FAILS(recv(server, buffer, 100, 0), EWOULDBLOCK);
  EQUAL(now() - start, 25);

  OK(connect(client, AT("127.0.0.1", 8)));
  EQUAL(write(client, "x", 1), 1);
#ifdef __flatsat__
  FAILS(read(client, buffer, 1), ECONNREFUSED);
#endif
  close_pair(client, server);
}

static rtems_task send_slowly(rtems_task_argument s) {
  for (int i = 0; i < 4; i++) {
    settle();
    EQUAL(write(s, "abc", 3), 3);
  }
  rtems_task_exit();
}

static rtems_task drain(rtems_task_argument s) {
  static char sink[1000];
  size_t total = 0;
  for (ssize_t count; (count = read(s, sink, sizeof sink)) > 0;) total += count;
  EQUAL(write(s, &total, sizeof total), sizeof total);
  rtems_task_exit();
}

static void test_streams(void) {
  int client, server;
  connect_pair(&client, &server);
  spawn(send_slowly, client);
  EQUAL(recv(server, buffer, 5, MSG_WAITALL), 5);
  OK(SET(server, SOL_SOCKET, SO_RCVLOWAT, int, 6));
  EQUAL(read(server, buffer, 100), 7);
  OK(SET(server, SOL_SOCKET, SO_RCVLOWAT, int, 1));

  size_t total;
  spawn(drain, server);
  EQUAL(write(client, buffer, sizeof buffer), sizeof buffer);
  OK(shutdown(client, SHUT_WR));
  FAILS(write(client, "x", 1), EPIPE);
  EQUAL(read(client, &total, sizeof total), sizeof total);
  EQUAL(total, sizeof buffer);
  settle();
  OK(close(server));
  EQUAL(read(client, buffer, 1), 0);
  OK(close(client));

  connect_pair(&client, &server);
  OK(SET(client, SOL_SOCKET, SO_SNDTIMEO, struct timeval, .tv_sec = 1));
  ssize_t taken = write(client, buffer, sizeof buffer);
  CHECK(taken >= 16384);
#ifdef __flatsat__
  EQUAL(taken, 16384 + 8192);
#endif
  OK(SET(client, SOL_SOCKET, SO_LINGER, struct linger, 1, 0));
  OK(close(client));
  settle();
  ssize_t count;
  while ((count = read(server, buffer, sizeof buffer)) > 0) {}
  CHECK(count == -1 && errno == ECONNRESET);
  OK(close(server));

  connect_pair(&client, &server);
  OK(SET(client, SOL_SOCKET, SO_LINGER, struct linger, 1, 600));
  EQUAL(write(client, "x", 1), 1);
  rtems_interval start = now();
  close_pair(client, server);
#ifdef __flatsat__
  CHECK(now() - start < 10);
#endif

  connect_pair(&client, &server);
  FILE *stream = fdopen(client, "w");
  fprintf(stream, "line %d\n", 1);
  OK(fclose(stream));
  stream = fdopen(server, "r");
  SAME_TEXT(fgets(buffer, 100, stream), "line 1\n");
  EQUAL(fgetc(stream), EOF);
  OK(fclose(stream));
}

static int ready(int s, bool writing, long microseconds) {
  fd_set set;
  FD_ZERO(&set);
  FD_SET(s, &set);
  int count = select(s + 1, writing ? NULL : &set, writing ? &set : NULL, NULL, &(struct timeval){0, microseconds});
  if (count >= 0) EQUAL(FD_ISSET(s, &set) != 0, count);
  return count;
}

static void test_select(void) {
  int listener = bound(SOCK_STREAM, 80), client = socket(AF_INET, SOCK_STREAM, 0), count;
  OK(ioctl(listener, FIONBIO, &(int){1}));
  OK(fcntl(client, F_SETFL, fcntl(client, F_GETFL) | O_NONBLOCK));
  FAILS(accept(listener, NULL, NULL), EWOULDBLOCK);
  settle();
  rtems_interval start = now();
  EQUAL(ready(listener, false, 300000), 0);
  EQUAL(now() - start, 30);
  FAILS(connect(client, AT("127.0.0.1", 80)), EINPROGRESS);
  EQUAL(ready(client, true, 500000), 1);
  EQUAL(get_option(client, SOL_SOCKET, SO_ERROR), 0);
  EQUAL(ready(listener, false, 500000), 1);
  int server = accept(listener, NULL, NULL);
  FAILS(read(server, buffer, 1), EWOULDBLOCK);
  spawn(send_slowly, client);
  EQUAL(ready(server, false, 900000), 1);
  OK(ioctl(server, FIONREAD, &count));
  EQUAL(count, 3);
  rtems_task_wake_after(100);
  close_pair(client, server);
  FAILS(ready(server, false, 0), EBADF);
  FAILS(ready(200, false, 0), EBADF);
  OK(close(listener));
}

static rtems_task close_later(rtems_task_argument s) {
  OK(close(s));
  rtems_task_exit();
}

static void test_close_while_waiting(void) {
  int s = bound(SOCK_STREAM, 81);
  spawn(close_later, s);
  FAILS(accept(s, NULL, NULL), ENXIO);
  settle();
  s = bound(SOCK_DGRAM, 81);
  spawn(close_later, s);
  FAILS(ready(s, false, 900000), EBADF);
  settle();
}

static rtems_task_priority priority_of_caller;

static void count_wakeup(struct socket *socket, void *counter) {
  rtems_task_set_priority(RTEMS_SELF, RTEMS_CURRENT_PRIORITY, &priority_of_caller);
  ++*(int *)counter;
}

static void test_wakeups(void) {
  int client, server, readable = 0, writable = 0;
  connect_pair(&client, &server);
  OK(SET(server, SOL_SOCKET, SO_RCVWAKEUP, struct sockwakeup, count_wakeup, &readable));
  EQUAL(write(client, "x", 1), 1);
  settle();
  EQUAL(readable, 1);
  EQUAL(priority_of_caller, 100);
  OK(SET(server, SOL_SOCKET, SO_RCVWAKEUP, struct sockwakeup, NULL));

  OK(ioctl(client, FIONBIO, &(int){1}));
  while (write(client, buffer, sizeof buffer) > 0) rtems_task_wake_after(100);
  OK(SET(client, SOL_SOCKET, SO_SNDWAKEUP, struct sockwakeup, count_wakeup, &writable));
  settle();
  EQUAL(writable, 0);
  CHECK(read(server, buffer, sizeof buffer) > 0);
  rtems_task_wake_after(100);
  CHECK(writable > 0 && readable == 1);
  OK(SET(client, SOL_SOCKET, SO_SNDWAKEUP, struct sockwakeup, NULL));
  close_pair(client, server);
}

/* The network task has priority 100, so it gets nothing done while a task above it runs. */
static void test_priority(void) {
  int s = bound(SOCK_DGRAM, 7);
  rtems_task_priority old;
  rtems_task_set_priority(RTEMS_SELF, 99, &old);
  EQUAL(sendto(s, "x", 1, 0, AT("127.0.0.1", 7)), 1);
  for (rtems_interval start = now(); now() - start < 2;) {}
  FAILS(recv(s, buffer, 1, MSG_DONTWAIT), EWOULDBLOCK);
  rtems_task_set_priority(RTEMS_SELF, old, &old);
  EQUAL(recv(s, buffer, 1, MSG_DONTWAIT), 1);
  OK(close(s));
}

static void run(void) {
#ifdef __flatsat__
  FAILS(socket(AF_INET, SOCK_DGRAM, 0), ENETDOWN);
  FAILS(select(0, NULL, NULL, NULL, NULL), ENETDOWN);
#endif
  OK(rtems_bsdnet_initialize_network());
  test_addresses();
  test_descriptors();
  test_options();
  test_datagrams();
  test_streams();
  test_select();
  test_close_while_waiting();
  test_wakeups();
  test_priority();
#ifdef __flatsat__
  int pair[2];
  OK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair));
  FAILS(write(pair[0], (void *)0xf0000000, 1), EFAULT);
  FAILS(read(pair[0], buffer, 0x7fffffff), EFAULT);
  FAILS(rtems_bsdnet_initialize_network(), EALREADY);
#endif
}
