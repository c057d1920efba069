/* The console as a file, with a terminal's line editing and echo. */
#include <errno.h>
#include <flatsat/descriptor.h>
#include <rtems.h>
#include <rtems/bspIo.h>
#include <rtems/score/apimutex.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define CONTROL(letter) ((letter) - '@')
#define DELETE 0x7f
#define NO_INPUT (-1)
#define NO_TIMEOUT 0
#define MILLISECONDS_PER_VTIME 100

static struct termios settings = {
  .c_iflag = ICRNL,
  .c_oflag = OPOST | ONLCR,
  .c_lflag = ICANON | ECHO,
  .c_cc = {[VEOF] = CONTROL('D'), [VERASE] = DELETE, [VKILL] = CONTROL('U'), [VMIN] = 1},
};

/* A finished line, and how much of it has been read. */
static struct {
  char bytes[MAX_CANON];
  size_t length;
  size_t delivered;
} line;

int isatty(int descriptor) {
  const Descriptor *file = _Descriptor_Get(descriptor);
  if (file && file->operations != &_Console_Operations) errno = ENOTTY;
  return file && file->operations == &_Console_Operations;
}

static void send(const char *bytes, size_t size) {
  bool adds_returns = (settings.c_oflag & OPOST) && (settings.c_oflag & ONLCR);
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] == '\n' && adds_returns) BSP_output_char('\r');
    BSP_output_char(bytes[i]);
  }
}

static ssize_t write_console(Descriptor *file RTEMS_UNUSED, const void *bytes, size_t size) {
  send(bytes, size);
  return size;
}

static void echo(const char *bytes, size_t size) {
  if (settings.c_lflag & ECHO) send(bytes, size);
}

static int poll_byte(void) {
  int c = getchark();
  return c == '\r' && (settings.c_iflag & ICRNL) ? '\n' : c;
}

/* Looks once a tick, so that other tasks run meanwhile. Without a clock it can only keep looking. */
static int await_byte(rtems_interval timeout) {
  for (rtems_interval waited = 0;; waited++) {
    int c = poll_byte();
    if (c != NO_INPUT || (timeout != NO_TIMEOUT && waited == timeout)) return c;
    rtems_task_wake_after(_Configuration.has_clock ? 1 : RTEMS_YIELD_PROCESSOR);
  }
}

static void erase(size_t count) {
  for (; count > 0 && line.length > 0; count--, line.length--) echo("\b \b", 3);
}

/* A line that fills the buffer is handed over in parts, so no input is lost. */
static void edit_line(void) {
  line.length = line.delivered = 0;
  while (line.length < sizeof line.bytes) {
    int c = await_byte(NO_TIMEOUT);
    if (c == settings.c_cc[VEOF]) return;
    if (c == settings.c_cc[VERASE] || c == '\b') {
      erase(1);
    } else if (c == settings.c_cc[VKILL]) {
      erase(line.length);
    } else {
      line.bytes[line.length] = c;
      echo(&line.bytes[line.length++], 1);
      if (c == '\n') return;
    }
  }
}

static size_t read_line(char *bytes, size_t size) {
  if (line.delivered == line.length) edit_line();
  size_t count = line.length - line.delivered < size ? line.length - line.delivered : size;
  memcpy(bytes, line.bytes + line.delivered, count);
  line.delivered += count;
  return count;
}

/* Waits as VMIN and VTIME say (POSIX, "Non-Canonical Mode Input Processing"). */
static size_t read_raw(char *bytes, size_t size) {
  size_t least = settings.c_cc[VMIN];
  rtems_interval timeout = RTEMS_MILLISECONDS_TO_TICKS(settings.c_cc[VTIME] * MILLISECONDS_PER_VTIME);
  size_t count = 0;
  while (count < size) {
    bool waits = count < least || (count == 0 && timeout != NO_TIMEOUT);
    int c = waits ? await_byte(count == 0 && least > 0 ? NO_TIMEOUT : timeout) : poll_byte();
    if (c == NO_INPUT) break;
    bytes[count] = c;
    echo(&bytes[count++], 1);
  }
  return count;
}

static ssize_t read_console(Descriptor *file RTEMS_UNUSED, void *bytes, size_t size) {
  if (size == 0) return 0;
  _Mutex_recursive_Acquire(&line);
  bool by_line = (settings.c_lflag & ICANON) || line.delivered < line.length;
  size_t count = by_line ? read_line(bytes, size) : read_raw(bytes, size);
  _Mutex_recursive_Release(&line);
  return count;
}

const Descriptor_operations _Console_Operations = {.read = read_console, .write = write_console};

int tcgetattr(int descriptor, struct termios *result) {
  if (!isatty(descriptor)) return -1;
  *result = settings;
  return 0;
}

int tcsetattr(int descriptor, int when, const struct termios *wanted) {
  if (!isatty(descriptor)) return -1;
  if (when != TCSANOW && when != TCSADRAIN && when != TCSAFLUSH) {
    errno = EINVAL;
    return -1;
  }
  if (when == TCSAFLUSH) line.delivered = line.length;
  settings = *wanted;
  return 0;
}

/* Output has always been sent. */
int tcdrain(int descriptor) { return isatty(descriptor) ? 0 : -1; }

void cfmakeraw(struct termios *modes) {
  modes->c_iflag &= ~ICRNL;
  modes->c_oflag &= ~OPOST;
  modes->c_lflag &= ~(ICANON | ECHO);
  modes->c_cc[VMIN] = 1;
  modes->c_cc[VTIME] = 0;
}
