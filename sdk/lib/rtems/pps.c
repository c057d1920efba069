/* RFC 2783, and the driver of the board's pulse sources. */
#include <errno.h>
#include <rtems/libio.h>
#include <rtems/pps.h>
#include <sys/timepps.h>

#include "../executive/executive.h"

#define NANOSECONDS_PER_SECOND 1000000000
#define NTP_SECONDS_BEFORE_1970 2208988800u
#define FOR_EVER (-1)
#define MAX_SOURCES 4

static uint64_t to_nanoseconds(struct timespec time) { return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec; }

/* Interrupts are off, so no edge is missed between the caller's look and this wait. */
static int default_wait(struct pps_state *pps RTEMS_UNUSED, struct timespec timeout) {
  uint64_t tick = rtems_configuration_get_nanoseconds_per_tick();
  uint64_t ticks = (to_nanoseconds(timeout) + tick - 1) / tick;
  return _Pulse_Wait(ticks > UINT32_MAX ? UINT32_MAX : ticks) == RTEMS_SUCCESSFUL ? 0 : ETIMEDOUT;
}

static void default_wakeup(struct pps_state *pps RTEMS_UNUSED) { _Pulse_Wake_all(); }

void _PPS_Initialize(struct pps_state *pps, uint16_t driver_abi) {
  pps->driver_abi = driver_abi;
  pps->kernel_abi = PPS_ABI_VERSION;
  pps->wait = default_wait;
  pps->wakeup = default_wakeup;
  pps->ppscap |= PPS_TSFMT_TSPEC | PPS_TSFMT_NTPFP | PPS_CANWAIT;
  if (pps->ppscap & PPS_CAPTUREASSERT) pps->ppscap |= PPS_OFFSETASSERT;
  if (pps->ppscap & PPS_CAPTURECLEAR) pps->ppscap |= PPS_OFFSETCLEAR;
  pps->ppsparam.api_version = PPS_API_VERS_1;
}

void pps_init(struct pps_state *pps) { _PPS_Initialize(pps, 0); }

void pps_capture(struct pps_state *pps) { rtems_clock_get_realtime(&pps->capture); }

static struct timespec shifted(struct timespec time, struct timespec offset) {
  int64_t nanoseconds = to_nanoseconds(time) + to_nanoseconds(offset);
  return (struct timespec){nanoseconds / NANOSECONDS_PER_SECOND, nanoseconds % NANOSECONDS_PER_SECOND};
}

void pps_event(struct pps_state *pps, int edge) {
  const pps_params_t *parameters = &pps->ppsparam;
  pps_info_t *information = &pps->ppsinfo;
  struct timespec none = {0};
  if (!(parameters->mode & edge & PPS_CAPTUREBOTH)) return;
  if (edge & PPS_CAPTUREASSERT) {
    struct timespec offset = parameters->mode & PPS_OFFSETASSERT ? parameters->assert_offset : none;
    information->assert_timestamp = shifted(pps->capture, offset);
    information->assert_sequence++;
  } else {
    struct timespec offset = parameters->mode & PPS_OFFSETCLEAR ? parameters->clear_offset : none;
    information->clear_timestamp = shifted(pps->capture, offset);
    information->clear_sequence++;
  }
  pps->wakeup(pps);
}

static pps_seq_t edges_of(const volatile pps_info_t *information) {
  return information->assert_sequence + information->clear_sequence;
}

/* Another source's edge may wake the caller too, so the time that is left is worked out each time. */
static int await_edge(struct pps_state *pps, struct timespec timeout) {
  pps_seq_t edges = edges_of(&pps->ppsinfo);
  uint64_t end = rtems_clock_get_uptime_nanoseconds() + to_nanoseconds(timeout);
  while (edges == edges_of(&pps->ppsinfo)) {
    int64_t left = timeout.tv_sec == FOR_EVER ? 0 : (int64_t)(end - rtems_clock_get_uptime_nanoseconds());
    if (timeout.tv_sec != FOR_EVER && left <= 0) return ETIMEDOUT;
    int error = pps->wait(pps, (struct timespec){left / NANOSECONDS_PER_SECOND, left % NANOSECONDS_PER_SECOND});
    if (error != 0) return error;
  }
  return 0;
}

static void to_ntp(pps_timeu_t *time) {
  struct timespec from = time->tspec;
  uint32_t fraction = ((uint64_t)from.tv_nsec << 32) / NANOSECONDS_PER_SECOND;
  *time = (pps_timeu_t){.ntpfp = {from.tv_sec == 0 ? 0 : from.tv_sec + NTP_SECONDS_BEFORE_1970, fraction}};
}

static int fetch(struct pps_state *pps, struct pps_fetch_args *arguments) {
  int format = arguments->tsformat;
  struct timespec timeout = arguments->timeout;
  if (format != 0 && format != PPS_TSFMT_TSPEC && format != PPS_TSFMT_NTPFP) return EINVAL;
  if (timeout.tv_sec < FOR_EVER || timeout.tv_nsec < 0 || timeout.tv_nsec >= NANOSECONDS_PER_SECOND) return EINVAL;
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  int error = timeout.tv_sec == 0 && timeout.tv_nsec == 0 ? 0 : await_edge(pps, timeout);
  arguments->pps_info_buf = pps->ppsinfo;
  rtems_interrupt_local_enable(level);
  arguments->pps_info_buf.current_mode = pps->ppsparam.mode;
  if (format == PPS_TSFMT_NTPFP) {
    to_ntp(&arguments->pps_info_buf.assert_tu);
    to_ntp(&arguments->pps_info_buf.clear_tu);
  }
  return error;
}

static int set_parameters(struct pps_state *pps, const pps_params_t *parameters) {
  if (parameters->mode & (~pps->ppscap | PPS_TSFMT_NTPFP)) return EINVAL;
  rtems_interrupt_level level;
  rtems_interrupt_local_disable(level);
  pps->ppsparam = *parameters;
  pps->ppsparam.api_version = PPS_API_VERS_1;
  rtems_interrupt_local_enable(level);
  return 0;
}

int pps_ioctl(ioctl_command_t command, void *argument, struct pps_state *pps) {
  if (pps->kernel_abi == 0 || pps->driver_abi > pps->kernel_abi) return ENXIO;
  if (!argument && IOCPARM_LEN(command) > 0) return EFAULT;
  switch (command) {
    case PPS_IOC_CREATE:
    case PPS_IOC_DESTROY:
      return 0;
    case PPS_IOC_SETPARAMS:
      return set_parameters(pps, argument);
    case PPS_IOC_GETPARAMS:
      *(pps_params_t *)argument = pps->ppsparam;
      return 0;
    case PPS_IOC_GETCAP:
      *(int *)argument = pps->ppscap;
      return 0;
    case PPS_IOC_FETCH:
      return fetch(pps, argument);
    case PPS_IOC_KCBIND:
      return EOPNOTSUPP;
    default:
      return ENOTTY;
  }
}

/* RFC 2783, section 3.4 */

int time_pps_create(int descriptor, pps_handle_t *handle) {
  if (ioctl(descriptor, PPS_IOC_CREATE, NULL) < 0) {
    if (errno != EBADF) errno = EOPNOTSUPP;
    return -1;
  }
  *handle = descriptor;
  return 0;
}

int time_pps_destroy(pps_handle_t handle) { return ioctl(handle, PPS_IOC_DESTROY, NULL); }

int time_pps_setparams(pps_handle_t handle, const pps_params_t *parameters) {
  return ioctl(handle, PPS_IOC_SETPARAMS, parameters);
}

int time_pps_getparams(pps_handle_t handle, pps_params_t *parameters) {
  return ioctl(handle, PPS_IOC_GETPARAMS, parameters);
}

int time_pps_getcap(pps_handle_t handle, int *capabilities) { return ioctl(handle, PPS_IOC_GETCAP, capabilities); }

int time_pps_fetch(pps_handle_t handle, int format, pps_info_t *information, const struct timespec *timeout) {
  struct pps_fetch_args arguments = {format, .timeout = timeout ? *timeout : (struct timespec){FOR_EVER, 0}};
  if (ioctl(handle, PPS_IOC_FETCH, information ? &arguments : NULL) < 0) return -1;
  *information = arguments.pps_info_buf;
  return 0;
}

int time_pps_kcbind(pps_handle_t handle, int consumer, int edge, int format) {
  return ioctl(handle, PPS_IOC_KCBIND, &(struct pps_kcbind_args){consumer, edge, format});
}

/* The driver. A source latches the time of its edge, so the interrupt's latency does not show. */

typedef struct {
  struct pps_state pps;
  uint32_t edges;
  rtems_interrupt_entry interrupt;
} Source;

static Source sources[MAX_SOURCES];

/* Another device may share the line. */
static void take_edge(void *argument) {
  Source *source = argument;
  uint32_t edges = _Pulse_Get_capture(source - sources, &source->pps.capture);
  if (edges == source->edges) return;
  source->edges = edges;
  pps_event(&source->pps, PPS_CAPTUREASSERT);
}

rtems_device_driver pps_driver_initialize(rtems_device_major_number major, rtems_device_minor_number minor RTEMS_UNUSED,
                                          void *argument RTEMS_UNUSED) {
  char name[] = "/dev/pps0";
  for (uint32_t index = 0; index < MAX_SOURCES; index++) {
    Source *source = &sources[index];
    rtems_vector_number line = _Pulse_Get_line(index);
    name[sizeof name - 2] = '0' + index;
    if (line == 0 || rtems_io_register_name(name, major, index) != RTEMS_SUCCESSFUL) continue;
    source->pps.ppscap = PPS_CAPTUREASSERT;
    source->pps.ppsparam.mode = PPS_CAPTUREASSERT | PPS_TSFMT_TSPEC;
    pps_init_abi(&source->pps);
    rtems_interrupt_entry_initialize(&source->interrupt, take_edge, source, "PPS");
    rtems_status_code status = rtems_interrupt_entry_install(line, RTEMS_INTERRUPT_SHARED, &source->interrupt);
    if (status != RTEMS_SUCCESSFUL) return status;
  }
  return RTEMS_SUCCESSFUL;
}

rtems_device_driver pps_driver_control(rtems_device_major_number major RTEMS_UNUSED, rtems_device_minor_number minor,
                                       void *argument) {
  rtems_libio_ioctl_args_t *request = argument;
  if (minor >= MAX_SOURCES) return RTEMS_INVALID_NUMBER;
  int error = pps_ioctl(request->command, request->buffer, &sources[minor].pps);
  if (error != 0) errno = error;
  request->ioctl_return = error == 0 ? 0 : -1;
  return RTEMS_SUCCESSFUL;
}
