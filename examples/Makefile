# Builds NAME.elf from NAME.c with Debian's gcc-sparc64-linux-gnu. Its libgcc is V8+, so it is left out.
CC = sparc64-linux-gnu-gcc
CFLAGS = -m32 -mcpu=leon3 -ffreestanding -fno-pie -O2 -g -Wall -Wextra -Iruntime
# Keeps the build machine's paths out of the debug information.
CFLAGS += -ffile-prefix-map=$(CURDIR)=examples -ffile-prefix-map=$(shell $(CC) -print-file-name=include)=gcc
LDFLAGS = -nostdlib -static -no-pie -Wl,--build-id=none,-z,max-page-size=16 -T runtime/link.ld
RUNTIME = runtime/start.S runtime/console.c runtime/system.c

all: $(patsubst %.c,%.elf,$(wildcard *.c))

%.elf: %.c $(RUNTIME) runtime/runtime.h runtime/link.ld
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(RUNTIME) $<
	chmod -x $@

dispatcher-mended.elf: dispatcher.c

.PHONY: all

# This one is for the built-in executive.
FLATSAT = node ../dist/cli/flatsat.js
tasks.elf: tasks.c
	$(FLATSAT) cc -O2 -g -Wall -ffile-prefix-map=$(CURDIR)=examples -ffile-prefix-map=$(abspath ../sdk)=sdk \
	  -ffile-prefix-map=$(shell $(CC) -print-file-name=include)=gcc -o $@ $<
	chmod -x $@
