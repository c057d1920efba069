/* Streams. Each call holds its stream's lock, so the lines of two tasks do not mix. */
#include <errno.h>
#include <flatsat/descriptor.h>
#include <rtems/score/apimutex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "format.h"

#define MAX_PUSHED_BACK 4

struct __stream {
  int descriptor;
  bool is_allocated;
  bool at_end;
  bool failed;
  int pushed_count;
  unsigned char pushed[MAX_PUSHED_BACK];
};

FILE *stdin = &(FILE){.descriptor = STDIN_FILENO};
FILE *stdout = &(FILE){.descriptor = STDOUT_FILENO};
FILE *stderr = &(FILE){.descriptor = STDERR_FILENO};

FILE *fdopen(int descriptor, const char *mode __attribute__((unused))) {
  FILE *stream = _Descriptor_Get(descriptor) ? malloc(sizeof *stream) : NULL;
  if (stream) *stream = (FILE){.descriptor = descriptor, .is_allocated = true};
  return stream;
}

int fclose(FILE *stream) {
  int descriptor = stream->descriptor;
  if (stream->is_allocated) free(stream);
  return close(descriptor) == 0 ? 0 : EOF;
}

void flockfile(FILE *stream) { _Mutex_recursive_Acquire(stream); }
void funlockfile(FILE *stream) { _Mutex_recursive_Release(stream); }

int fileno(FILE *stream) { return stream->descriptor; }
int feof(FILE *stream) { return stream->at_end; }
int ferror(FILE *stream) { return stream->failed; }
void clearerr(FILE *stream) { stream->at_end = stream->failed = false; }

/* Nothing is ever held back, so there is nothing to flush, and no use for a buffer. */
int fflush(FILE *stream __attribute__((unused))) { return 0; }

int setvbuf(FILE *stream __attribute__((unused)), char *buffer __attribute__((unused)), int mode,
            size_t size __attribute__((unused))) {
  return mode == _IOFBF || mode == _IOLBF || mode == _IONBF ? 0 : EOF;
}

void setbuf(FILE *stream, char *buffer) { setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ); }

/* Output */

static bool put(FILE *stream, const void *bytes, size_t size) {
  flockfile(stream);
  bool written = write(stream->descriptor, bytes, size) >= 0;
  stream->failed |= !written;
  funlockfile(stream);
  return written;
}

size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
  return size > 0 && put(stream, items, size * count) ? count : 0;
}

int fputc(int c, FILE *stream) { return put(stream, &(char){c}, 1) ? (unsigned char)c : EOF; }
int putc(int c, FILE *stream) { return fputc(c, stream); }
int putchar(int c) { return fputc(c, stdout); }
int fputs(const char *text, FILE *stream) { return put(stream, text, strlen(text)) ? 0 : EOF; }

int puts(const char *text) {
  flockfile(stdout);
  int result = fputs(text, stdout) == EOF ? EOF : fputc('\n', stdout);
  funlockfile(stdout);
  return result;
}

static void write_to_stream(Sink *sink, const char *text, size_t length) {
  FILE *stream = sink->target;
  stream->failed |= write(stream->descriptor, text, length) < 0;
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
  flockfile(stream);
  int length = __format(&(Sink){.write = write_to_stream, .target = stream}, format, arguments);
  if (stream->failed) length = -1;
  funlockfile(stream);
  return length;
}

void perror(const char *what) {
  if (what && *what) fprintf(stderr, "%s: %s\n", what, strerror(errno));
  else fprintf(stderr, "%s\n", strerror(errno));
}

/* Input */

/* The caller holds the lock. */
static int take(FILE *stream) {
  if (stream->pushed_count > 0) return stream->pushed[--stream->pushed_count];
  if (stream->at_end) return EOF;
  unsigned char byte;
  ssize_t count = read(stream->descriptor, &byte, 1);
  stream->at_end = count == 0;
  stream->failed |= count < 0;
  return count > 0 ? byte : EOF;
}

int fgetc(FILE *stream) {
  flockfile(stream);
  int c = take(stream);
  funlockfile(stream);
  return c;
}

int getc(FILE *stream) { return fgetc(stream); }
int getchar(void) { return fgetc(stdin); }

int ungetc(int c, FILE *stream) {
  flockfile(stream);
  bool accepted = c != EOF && stream->pushed_count < MAX_PUSHED_BACK;
  if (accepted) {
    stream->pushed[stream->pushed_count++] = c;
    stream->at_end = false;
  }
  funlockfile(stream);
  return accepted ? (unsigned char)c : EOF;
}

/* Returns how many bytes were read. The last of them may be `delimiter`. */
static size_t take_until(FILE *stream, char *bytes, size_t size, int delimiter) {
  flockfile(stream);
  size_t count = 0;
  while (count < size) {
    int c = take(stream);
    if (c != EOF) bytes[count++] = c;
    if (c == EOF || c == delimiter) break;
  }
  funlockfile(stream);
  return count;
}

char *fgets(char *line, int size, FILE *stream) {
  if (size <= 0) return NULL;
  size_t length = take_until(stream, line, size - 1, '\n');
  if (length == 0 && size > 1) return NULL;
  line[length] = '\0';
  return line;
}

size_t fread(void *items, size_t size, size_t count, FILE *stream) {
  return size == 0 ? 0 : take_until(stream, items, size * count, EOF) / size;
}
