/* The console's line discipline. Only the flags that have an effect are defined. */
#pragma once

typedef unsigned int tcflag_t;
typedef unsigned char cc_t;

/* c_iflag */
#define ICRNL 0x100
/* c_oflag */
#define OPOST 0x1
#define ONLCR 0x2
/* c_lflag */
#define ECHO 0x8
#define ICANON 0x100

/* c_cc */
#define VEOF 0
#define VERASE 3
#define VKILL 5
#define VMIN 16
#define VTIME 17
#define NCCS 20

#define TCSANOW 0
#define TCSADRAIN 1
#define TCSAFLUSH 2

struct termios {
  tcflag_t c_iflag;
  tcflag_t c_oflag;
  tcflag_t c_cflag;
  tcflag_t c_lflag;
  cc_t c_cc[NCCS];
};

int tcgetattr(int, struct termios *);
int tcsetattr(int, int, const struct termios *);
int tcdrain(int);
void cfmakeraw(struct termios *);
