/* File descriptors. */
#include <errno.h>
#include <fcntl.h>
#include <flatsat/descriptor.h>
#include <rtems.h>
#include <stdarg.h>
#include <unistd.h>

static int fail(int number) {
  errno = number;
  return -1;
}

int _Descriptor_Allocate(const Descriptor_operations *operations, int flags, uint32_t data0, void *data1) {
  Descriptor *table = _Configuration.descriptors;
  size_t number = 0;
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  while (number < _Configuration.number_of_descriptors && table[number].operations) number++;
  bool has_room = number < _Configuration.number_of_descriptors;
  if (has_room) table[number] = (Descriptor){operations, flags, data0, data1};
  rtems_interrupt_local_enable(level);
  return has_room ? (int)number : fail(ENFILE);
}

void _Descriptor_Free(int number) { _Configuration.descriptors[number].operations = NULL; }

Descriptor *_Descriptor_Get(int number) {
  bool is_open = (size_t)number < _Configuration.number_of_descriptors && _Configuration.descriptors[number].operations;
  if (!is_open) errno = EBADF;
  return is_open ? &_Configuration.descriptors[number] : NULL;
}

ssize_t read(int number, void *bytes, size_t size) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file || (file->flags & O_ACCMODE) == O_WRONLY) return fail(EBADF);
  return file->operations->read ? file->operations->read(file, bytes, size) : fail(ENOTSUP);
}

ssize_t write(int number, const void *bytes, size_t size) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file || (file->flags & O_ACCMODE) == O_RDONLY) return fail(EBADF);
  return file->operations->write ? file->operations->write(file, bytes, size) : fail(ENOTSUP);
}

int close(int number) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file) return -1;
  int result = file->operations->close ? file->operations->close(file) : 0;
  _Descriptor_Free(number);
  return result;
}

/* The console holds nothing back, and devices and sockets cannot be synchronized. */
int fsync(int number) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file) return -1;
  return file->operations == &_Console_Operations ? 0 : fail(EINVAL);
}

int fdatasync(int number) { return fsync(number); }

int ioctl(int number, ioctl_command_t command, ...) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file) return -1;
  va_list arguments;
  va_start(arguments, command);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  int result = file->operations->ioctl ? file->operations->ioctl(file, command, argument) : fail(ENOTTY);
  if (result == 0 && command == FIONBIO) file->flags = (file->flags & ~O_NONBLOCK) | (*(int *)argument ? O_NONBLOCK : 0);
  return result;
}

int fcntl(int number, int command, ...) {
  Descriptor *file = _Descriptor_Get(number);
  if (!file) return -1;
  if (command == F_GETFL) return file->flags;
  if (command != F_SETFL) return fail(EINVAL);
  va_list arguments;
  va_start(arguments, command);
  int never_blocks = va_arg(arguments, int) & O_NONBLOCK;
  va_end(arguments);
  return never_blocks == (file->flags & O_NONBLOCK) ? 0 : ioctl(number, FIONBIO, &never_blocks);
}
