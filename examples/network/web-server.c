/* A web server that gets its address by DHCP. It serves one page, with the board's name and uptime. */
#include <arpa/inet.h>
#include <bsp.h>
#include <rtems/dhcp.h>
#include <rtems/rtems_bsdnet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <syslog.h>
#include <unistd.h>

#define PORT 80
#define BACKLOG 32
#define REQUEST_TIMEOUT_SECONDS 5

static struct rtems_bsdnet_ifconfig ethernet = {
  .name = RTEMS_BSP_NETWORK_DRIVER_NAME,
  .attach = RTEMS_BSP_NETWORK_DRIVER_ATTACH,
};

struct rtems_bsdnet_config rtems_bsdnet_config = {.ifconfig = &ethernet, .bootp = rtems_bsdnet_do_dhcp};

/* Reads up to the empty line that ends the headers. */
static bool read_request(int client, char *request, size_t size) {
  for (size_t length = 0; length < size - 1;) {
    ssize_t count = read(client, request + length, size - 1 - length);
    if (count <= 0) return false;
    request[length += count] = '\0';
    if (strstr(request, "\r\n\r\n")) return true;
  }
  return false;
}

static void respond(int client, const char *status, const char *body) {
  static char response[1024];
  snprintf(response, sizeof response,
           "HTTP/1.1 %s\r\nContent-Type: text/plain\r\nContent-Length: %zu\r\nConnection: close\r\n\r\n%s", status,
           strlen(body), body);
  write(client, response, strlen(response));
}

static void serve(int client) {
  static char request[4096];
  static unsigned visits;
  struct timeval timeout = {.tv_sec = REQUEST_TIMEOUT_SECONDS};
  setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);

  char method[8], path[64], name[64], page[256];
  if (!read_request(client, request, sizeof request) || sscanf(request, "%7s %63s", method, path) != 2) {
    respond(client, "400 Bad Request", "That is no HTTP request.\n");
    return;
  }
  syslog(LOG_INFO, "%s %s", method, path);
  if (strcmp(method, "GET") != 0 || strcmp(path, "/") != 0) {
    respond(client, "404 Not Found", "Only GET / is served here.\n");
    return;
  }
  gethostname(name, sizeof name);
  snprintf(page, sizeof page, "Hello from %s. You are visitor %u, %lld s after boot.\n", name, ++visits,
           (long long)rtems_clock_get_uptime_seconds());
  respond(client, "200 OK", page);
}

static void check(int result, const char *what) {
  if (result >= 0) return;
  perror(what);
  exit(1);
}

static rtems_task Init(rtems_task_argument unused) {
  check(rtems_bsdnet_initialize_network(), "network");
  openlog("web", 0, LOG_DAEMON);

  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(PORT)};
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  check(listener, "socket");
  check(bind(listener, (struct sockaddr *)&address, sizeof address), "bind");
  check(listen(listener, BACKLOG), "listen");
  printf("Listening on port %d\n", PORT);

  for (;;) {
    int client = accept(listener, NULL, NULL);
    check(client, "accept");
    serve(client);
    close(client);
  }
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_CONSOLE_DRIVER
/* This task and the network's. */
#define CONFIGURE_MAXIMUM_TASKS 2
#define CONFIGURE_MAXIMUM_FILE_DESCRIPTORS 8
#define CONFIGURE_INIT_TASK_STACK_SIZE (16 * 1024)
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
