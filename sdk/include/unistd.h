/* The only files are the console, devices and sockets. */
#pragma once

#include <sys/types.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);
int close(int);
int fsync(int);
int fdatasync(int);
int isatty(int);

int gethostname(char *, size_t);
int sethostname(const char *, size_t);

unsigned sleep(unsigned);
int usleep(useconds_t);
void _exit(int) __attribute__((__noreturn__));
