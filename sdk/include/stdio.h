/* A stream is one of the console's three, or is made by fdopen(). Output is never held back, so a crash loses none. */
#pragma once

#include <stdarg.h>
#include <sys/types.h>

#define EOF (-1)
#define BUFSIZ 1024
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

typedef struct __stream FILE;

extern FILE *stdin;
extern FILE *stdout;
extern FILE *stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr

#define __PRINTS(format, first) __attribute__((__format__(__printf__, format, first)))
#define __SCANS(format, first) __attribute__((__format__(__scanf__, format, first)))

int printf(const char *__restrict, ...) __PRINTS(1, 2);
int fprintf(FILE *__restrict, const char *__restrict, ...) __PRINTS(2, 3);
int sprintf(char *__restrict, const char *__restrict, ...) __PRINTS(2, 3);
int snprintf(char *__restrict, size_t, const char *__restrict, ...) __PRINTS(3, 4);
int asprintf(char **__restrict, const char *__restrict, ...) __PRINTS(2, 3);
int vprintf(const char *__restrict, va_list) __PRINTS(1, 0);
int vfprintf(FILE *__restrict, const char *__restrict, va_list) __PRINTS(2, 0);
int vsprintf(char *__restrict, const char *__restrict, va_list) __PRINTS(2, 0);
int vsnprintf(char *__restrict, size_t, const char *__restrict, va_list) __PRINTS(3, 0);
int vasprintf(char **__restrict, const char *__restrict, va_list) __PRINTS(2, 0);

int scanf(const char *__restrict, ...) __SCANS(1, 2);
int fscanf(FILE *__restrict, const char *__restrict, ...) __SCANS(2, 3);
int sscanf(const char *__restrict, const char *__restrict, ...) __SCANS(2, 3);
int vscanf(const char *__restrict, va_list) __SCANS(1, 0);
int vfscanf(FILE *__restrict, const char *__restrict, va_list) __SCANS(2, 0);
int vsscanf(const char *__restrict, const char *__restrict, va_list) __SCANS(2, 0);

int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *__restrict, FILE *__restrict);
int puts(const char *);
size_t fwrite(const void *__restrict, size_t, size_t, FILE *__restrict);
void perror(const char *);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *__restrict, int, FILE *__restrict);
size_t fread(void *__restrict, size_t, size_t, FILE *__restrict);

FILE *fdopen(int, const char *);
int fclose(FILE *);
int fflush(FILE *);
void setbuf(FILE *__restrict, char *__restrict);
int setvbuf(FILE *__restrict, char *__restrict, int, size_t);
void clearerr(FILE *);
int feof(FILE *);
int ferror(FILE *);
int fileno(FILE *);
void flockfile(FILE *);
void funlockfile(FILE *);
