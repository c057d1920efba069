/* Messages for the log host, in the form that RTEMS sends: <priority>tag[task]: text. */
#include <rtems/score/apimutex.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "network.h"

#define SYSLOG_PORT 514
#define MAX_MESSAGE_BYTES 1024

/* Its address is also its lock. */
static struct {
  const char *tag;
  int options;
  int facility;
  int mask;
  int socket;
  char message[MAX_MESSAGE_BYTES + 1];
} logger = {"syslog", LOG_CONS, LOG_USER, LOG_UPTO(LOG_DEBUG), -1, ""};

void openlog(const char *tag, int options, int facility) {
  _Mutex_recursive_Acquire(&logger);
  if (tag) logger.tag = tag;
  logger.options = options;
  if (facility != 0 && (facility & ~LOG_FACMASK) == 0) logger.facility = facility;
  if (logger.socket < 0) logger.socket = socket(AF_INET, SOCK_DGRAM, 0);
  if (logger.socket < 0) printf("Can't create the syslog socket: %s\n", strerror(errno));
  _Mutex_recursive_Release(&logger);
}

void closelog(void) {
  _Mutex_recursive_Acquire(&logger);
  if (logger.socket >= 0) close(logger.socket);
  logger.socket = -1;
  _Mutex_recursive_Release(&logger);
}

int setlogmask(int mask) {
  int previous = logger.mask;
  if (mask != 0) logger.mask = mask;
  return previous;
}

static bool send_message(size_t length) {
  struct sockaddr_in host = socket_address(rtems_bsdnet_log_host_address.s_addr, SYSLOG_PORT);
  if (logger.socket < 0 || host.sin_addr.s_addr == INADDR_ANY) return false;
  return sendto(logger.socket, logger.message, length, 0, (struct sockaddr *)&host, sizeof host) >= 0;
}

void vsyslog(int priority, const char *format, va_list arguments) {
  if (!(LOG_MASK(LOG_PRI(priority)) & logger.mask)) return;
  int saved_error = errno;
  _Mutex_recursive_Acquire(&logger);
  char *message = logger.message;
  int facility = priority & LOG_FACMASK ? priority & LOG_FACMASK : logger.facility;
  int prefix = sprintf(message, "<%d>", facility | LOG_PRI(priority));
  size_t length = prefix + sprintf(message + prefix, "%.64s", logger.tag);
  if (logger.options & LOG_PID) length += sprintf(message + length, "[%#lx]", (unsigned long)rtems_task_self());
  length += sprintf(message + length, ": ");
  vsnprintf(message + length, sizeof logger.message - length, format, arguments);
  for (length = strlen(message); message[length - 1] == '\n';) message[--length] = '\0';

  bool is_sent = send_message(length);
  if (logger.options & LOG_PERROR) puts(message);
  else if (!is_sent && (logger.options & LOG_CONS)) puts(message + prefix);
  _Mutex_recursive_Release(&logger);
  errno = saved_error;
}

void syslog(int priority, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsyslog(priority, format, arguments);
  va_end(arguments);
}
