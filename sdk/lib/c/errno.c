/* Error numbers, and the texts that a program on RTEMS prints for them. */
#include <errno.h>
#include <string.h>

_Thread_local int errno;

static const char *const texts[] = {
  [0] = "Success",
  [EPERM] = "Not owner",
  [ENOENT] = "No such file or directory",
  [ESRCH] = "No such process",
  [EINTR] = "Interrupted system call",
  [EIO] = "I/O error",
  [ENXIO] = "No such device or address",
  [E2BIG] = "Arg list too long",
  [ENOEXEC] = "Exec format error",
  [EBADF] = "Bad file number",
  [ECHILD] = "No children",
  [EAGAIN] = "No more processes",
  [ENOMEM] = "Not enough space",
  [EACCES] = "Permission denied",
  [EFAULT] = "Bad address",
  [EBUSY] = "Device or resource busy",
  [EEXIST] = "File exists",
  [EXDEV] = "Cross-device link",
  [ENODEV] = "No such device",
  [ENOTDIR] = "Not a directory",
  [EISDIR] = "Is a directory",
  [EINVAL] = "Invalid argument",
  [ENFILE] = "Too many open files in system",
  [EMFILE] = "File descriptor value too large",
  [ENOTTY] = "Not a character device",
  [EFBIG] = "File too large",
  [ENOSPC] = "No space left on device",
  [ESPIPE] = "Illegal seek",
  [EROFS] = "Read-only file system",
  [EMLINK] = "Too many links",
  [EPIPE] = "Broken pipe",
  [EDOM] = "Mathematics argument out of domain of function",
  [ERANGE] = "Result too large",
  [ENOMSG] = "No message of desired type",
  [EIDRM] = "Identifier removed",
  [EDEADLK] = "Deadlock",
  [ENOLCK] = "No lock",
  [ENODATA] = "No data",
  [ETIME] = "Stream ioctl timeout",
  [EPROTO] = "Protocol error",
  [EBADMSG] = "Bad message",
  [ENOSYS] = "Function not implemented",
  [ENOTEMPTY] = "Directory not empty",
  [ENAMETOOLONG] = "File or path name too long",
  [EOPNOTSUPP] = "Operation not supported on socket",
  [ENOBUFS] = "No buffer space available",
  [ETIMEDOUT] = "Connection timed out",
  [EINPROGRESS] = "Connection already in progress",
  [EALREADY] = "Socket already connected",
  [EMSGSIZE] = "Message too long",
  [ENOTSUP] = "Not supported",
  [EILSEQ] = "Illegal byte sequence",
  [EOVERFLOW] = "Value too large for defined data type",
  [ECANCELED] = "Operation canceled",
};

char *strerror(int number) {
  const char *text = (size_t)number < sizeof texts / sizeof *texts ? texts[number] : NULL;
  return (char *)(text ? text : "");
}
