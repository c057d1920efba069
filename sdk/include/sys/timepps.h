/* The pulse-per-second API of RFC 2783, and the interface between it and a driver. */
#pragma once

#include <sys/ioctl.h>
#include <sys/time.h>

#define PPS_API_VERS_1 1

#define PPS_CAPTUREASSERT 0x01
#define PPS_CAPTURECLEAR 0x02
#define PPS_CAPTUREBOTH 0x03
#define PPS_OFFSETASSERT 0x10
#define PPS_OFFSETCLEAR 0x20
#define PPS_ECHOASSERT 0x40
#define PPS_ECHOCLEAR 0x80
#define PPS_CANWAIT 0x100
#define PPS_CANPOLL 0x200
#define PPS_TSFMT_TSPEC 0x1000
#define PPS_TSFMT_NTPFP 0x2000

#define PPS_KC_HARDPPS 0
#define PPS_KC_HARDPPS_PLL 1
#define PPS_KC_HARDPPS_FLL 2

typedef int pps_handle_t;
typedef unsigned pps_seq_t;

/* Seconds since 1900, and a fraction of one in units of 2^-32. */
typedef struct ntp_fp {
  unsigned integral;
  unsigned fractional;
} ntp_fp_t;

typedef union pps_timeu {
  struct timespec tspec;
  ntp_fp_t ntpfp;
  unsigned long longpad[3];
} pps_timeu_t;

typedef struct {
  pps_seq_t assert_sequence;
  pps_seq_t clear_sequence;
  pps_timeu_t assert_tu;
  pps_timeu_t clear_tu;
  int current_mode;
} pps_info_t;

#define assert_timestamp assert_tu.tspec
#define clear_timestamp clear_tu.tspec
#define assert_timestamp_ntpfp assert_tu.ntpfp
#define clear_timestamp_ntpfp clear_tu.ntpfp

/* Offsets are always in the format PPS_TSFMT_TSPEC. */
typedef struct {
  int api_version;
  int mode;
  pps_timeu_t assert_off_tu;
  pps_timeu_t clear_off_tu;
} pps_params_t;

#define assert_offset assert_off_tu.tspec
#define clear_offset clear_off_tu.tspec

int time_pps_create(int descriptor, pps_handle_t *handle);
int time_pps_destroy(pps_handle_t handle);
int time_pps_setparams(pps_handle_t handle, const pps_params_t *parameters);
int time_pps_getparams(pps_handle_t handle, pps_params_t *parameters);
int time_pps_getcap(pps_handle_t handle, int *capabilities);
/* A timeout of 0 returns at once, and NULL waits for the next edge however long that takes. */
int time_pps_fetch(pps_handle_t handle, int format, pps_info_t *information, const struct timespec *timeout);
/* Fails with EOPNOTSUPP: nothing disciplines the executive's clock. */
int time_pps_kcbind(pps_handle_t handle, int consumer, int edge, int format);

/* For drivers */

/* A `tv_sec` of -1 waits for ever. */
struct pps_fetch_args {
  int tsformat;
  pps_info_t pps_info_buf;
  struct timespec timeout;
};

struct pps_kcbind_args {
  int kernel_consumer;
  int edge;
  int tsformat;
};

#define PPS_IOC_CREATE _IO('1', 1)
#define PPS_IOC_DESTROY _IO('1', 2)
#define PPS_IOC_SETPARAMS _IOW('1', 3, pps_params_t)
#define PPS_IOC_GETPARAMS _IOR('1', 4, pps_params_t)
#define PPS_IOC_GETCAP _IOR('1', 5, int)
#define PPS_IOC_FETCH _IOWR('1', 6, struct pps_fetch_args)
#define PPS_IOC_KCBIND _IOW('1', 7, struct pps_kcbind_args)

#define PPS_ABI_VERSION 1

/* A driver zeroes this, sets `ppscap` to the edges that it can capture, and calls pps_init_abi(). */
struct pps_state {
  int ppscap;
  pps_params_t ppsparam;
  pps_info_t ppsinfo;
  /* What pps_capture() notes. A driver whose hardware latches the time sets it instead. */
  struct timespec capture;
  /* The versions of this interface that the driver and the SDK were built for. */
  uint16_t driver_abi;
  uint16_t kernel_abi;
  /* From version 1 on, a driver may replace these. `wait` returns 0 or an errno; a timeout of 0 is for ever. */
  int (*wait)(struct pps_state *pps, struct timespec timeout);
  void (*wakeup)(struct pps_state *pps);
};

/* For a driver of version 0, which knows nothing of `wait` and `wakeup`. */
void pps_init(struct pps_state *pps);
#define pps_init_abi(pps) _PPS_Initialize(pps, PPS_ABI_VERSION)
void _PPS_Initialize(struct pps_state *pps, uint16_t driver_abi);

/* An interrupt handler calls pps_capture() first, and pps_event() when it knows which edge it was. */
void pps_capture(struct pps_state *pps);
void pps_event(struct pps_state *pps, int edge);
/* Returns 0 or an errno. */
int pps_ioctl(ioctl_command_t command, void *argument, struct pps_state *pps);
