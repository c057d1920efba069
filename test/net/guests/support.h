/* What the network's test programs share. Each defines `run`, and exits with 0 if no check has failed. */
#include <arpa/inet.h>
#include <bsp.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <rtems/dhcp.h>
#include <rtems/rtems_bsdnet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define INIT_PRIORITY 120
#define DESCRIPTORS 16

static int failures;

static void compare(long long actual, long long expected, const char *text, int line) {
  if (actual == expected) return;
  failures++;
  printf("FAILED at line %d: %s is %lld, not %lld (errno %d)\n", line, text, actual, expected, errno);
}

#define EQUAL(actual, expected) compare(actual, expected, #actual, __LINE__)
#define CHECK(condition) compare(!!(condition), true, #condition, __LINE__)
#define OK(call) compare(call, 0, #call, __LINE__)
#define FAILS(call, error) compare((errno = 0, (call) == -1) ? errno : 0, error, "the error of " #call, __LINE__)
#define SAME_TEXT(actual, expected) CHECK(strcmp(actual, expected) == 0)

#define ADDRESS(text, port) \
  ((struct sockaddr *)&(struct sockaddr_in){sizeof(struct sockaddr_in), AF_INET, htons(port), {inet_addr(text)}})
#define AT(text, port) ADDRESS(text, port), sizeof(struct sockaddr_in)
#define SET(socket, level, name, type, ...) setsockopt(socket, level, name, &(type){__VA_ARGS__}, sizeof(type))

static inline int get_option(int socket, int level, int name) {
  int value = -1;
  OK(getsockopt(socket, level, name, &value, &(socklen_t){sizeof value}));
  return value;
}

static inline int bound(int type, unsigned port) {
  int result = socket(AF_INET, type, 0);
  OK(bind(result, AT("0.0.0.0", port)));
  if (type == SOCK_STREAM) OK(listen(result, 4));
  return result;
}

static void run(void);

static rtems_task Init(rtems_task_argument unused) {
  run();
  printf("%d failures\n", failures);
  exit(failures);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_CONSOLE_DRIVER
#define CONFIGURE_MICROSECONDS_PER_TICK 10000
#define CONFIGURE_MAXIMUM_TASKS 6
#define CONFIGURE_MAXIMUM_SEMAPHORES 4
#define CONFIGURE_MAXIMUM_FILE_DESCRIPTORS DESCRIPTORS
#define CONFIGURE_INIT_TASK_PRIORITY INIT_PRIORITY
#define CONFIGURE_INIT_TASK_INITIAL_MODES RTEMS_DEFAULT_MODES
#define CONFIGURE_INIT_TASK_ATTRIBUTES RTEMS_FLOATING_POINT
#define CONFIGURE_INIT_TASK_STACK_SIZE (32 * 1024)
#define CONFIGURE_EXTRA_TASK_STACKS (128 * 1024)
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
