/* Partitions, regions, ports, the heap, drivers and chains. */
#define CONFIGURE_INIT
#include <errno.h>
#include <fcntl.h>
#include <rtems/chain.h>
#include <rtems/libcsupport.h>
#include <rtems/libio.h>
#include <rtems/malloc.h>
#include <unistd.h>

#include "check.h"

static RTEMS_ALIGNED(256) char area[8192];
static rtems_id id;

static void partitions(void) {
  void *buffers[3], *again;
  OK(rtems_partition_create(NAME, area, 100, 32, 0, &id));
  for (int i = 0; i < 3; i++) OK(rtems_partition_get_buffer(id, &buffers[i]));
  CHECK(buffers[0] == area && buffers[2] == area + 64);
  GIVES(UNSATISFIED, rtems_partition_get_buffer(id, &again));
  GIVES(INVALID_ADDRESS, rtems_partition_return_buffer(id, area + 8));
  GIVES(RESOURCE_IN_USE, rtems_partition_delete(id));
  OK(rtems_partition_return_buffer(id, buffers[2]));
  OK(rtems_partition_return_buffer(id, buffers[0]));
  OK(rtems_partition_get_buffer(id, &again));
  CHECK(again == buffers[2]);
  OK(rtems_partition_get_buffer(id, &again));
  CHECK(again == buffers[0]);
}

static rtems_task await_segment(rtems_task_argument size) {
  void *segment;
  OK(rtems_region_get_segment(id, size, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &segment));
  note(size > 1000 ? 'L' : 's');
  OK(rtems_region_return_segment(id, segment));
  rtems_task_exit();
}

static void regions(void) {
  void *a, *b;
  uintptr_t size;
  Heap_Information_block information;
  OK(rtems_region_create(NAME, area, 4096, 64, RTEMS_FIFO, &id));
  OK(rtems_region_get_segment(id, 100, RTEMS_NO_WAIT, 0, &a));
  OK(rtems_region_get_segment(id, 3800, RTEMS_NO_WAIT, 0, &b));
  CHECK(a == area + 64 && b == area + 192);
  OK(rtems_region_get_segment_size(id, a, &size));
  CHECK(size == 128 - sizeof(void *));
  GIVES(UNSATISFIED, rtems_region_resize_segment(id, a, 200, &size));
  GIVES(INVALID_SIZE, rtems_region_get_segment(id, 5000, RTEMS_WAIT, 0, &a));
  a = area + 64;
  spawn(5, 0, await_segment, 3000);
  spawn(5, 0, await_segment, 500);
  OK(rtems_region_resize_segment(id, b, 3000, &size));
  NOTED("");
  OK(rtems_region_extend(id, area + 4096, 4096));
  NOTED("");
  OK(rtems_region_return_segment(id, a));
  NOTED("Ls");
  GIVES(INVALID_ADDRESS, rtems_region_return_segment(id, a));
  OK(rtems_region_get_information(id, &information));
  CHECK(information.Used.number == 1 && information.Free.number == 2 && information.Used.total == 3008 + (sizeof a - 4) * 16);
  OK(rtems_region_return_segment(id, b));
  OK(rtems_region_get_free_information(id, &information));
  CHECK(information.Free.number == 1 && information.Free.largest == 8192 - 64);
  OK(rtems_region_delete(id));
}

static void ports(void) {
  void *address;
  OK(rtems_port_create(NAME, (void *)0x1000, (void *)0x8000, 0x100, &id));
  OK(rtems_port_internal_to_external(id, (void *)0x10ff, &address));
  CHECK(address == (void *)0x80ff);
  OK(rtems_port_external_to_internal(id, (void *)0x8100, &address));
  CHECK(address == (void *)0x8100);
  OK(rtems_port_external_to_internal(id, (void *)-3, &address));
  CHECK(address == (void *)-3);
}

/* Every block keeps its bytes and its alignment through a random mix of calls, and all comes back in the end. */
static void heap(void) {
  static struct {
    unsigned char *bytes;
    size_t size;
  } blocks[32];
  size_t largest = malloc_free_space();
  uint32_t random = 1;
  bool is_intact = true;
  for (int step = 0; step < 1500; step++) {
    random = random * 1103515245 + 12345;
    unsigned index = random >> 27, size = 1 + (random >> 8 & 0xff), alignment = 8 << (random >> 16 & 7);
    unsigned char *old = blocks[index].bytes;
    for (size_t i = 0; i < blocks[index].size; i++) is_intact &= old[i] == index;
    if (random >> 20 & 1) {
      blocks[index].bytes = realloc(old, size);
      is_intact &= !old || blocks[index].bytes[0] == index;
    } else {
      free(old);
      uintptr_t address = (uintptr_t)(blocks[index].bytes = rtems_heap_allocate_aligned_with_boundary(size, alignment, 1024));
      is_intact &= address % alignment == 0 && address / 1024 == (address + size - 1) / 1024;
    }
    memset(blocks[index].bytes, index, blocks[index].size = size);
  }
  for (int i = 0; i < 32; i++) free(blocks[i].bytes);
  CHECK(is_intact && malloc_free_space() == largest);
  CHECK(malloc(largest + 1) == NULL && errno == ENOMEM);
  volatile unsigned char *fresh = malloc(40);
  CHECK(fresh[0] == 0xcf && fresh[39] == 0xcf);
}

static rtems_device_driver probe_open(rtems_device_major_number major, rtems_device_minor_number minor, void *argument) {
  note('0' + minor);
  return minor == 9 ? RTEMS_RESOURCE_IN_USE : RTEMS_SUCCESSFUL;
}

static rtems_device_driver probe_read(rtems_device_major_number major, rtems_device_minor_number minor, void *argument) {
  rtems_libio_rw_args_t *transfer = argument;
  transfer->buffer[0] = 'r';
  transfer->bytes_moved = 1;
  return RTEMS_SUCCESSFUL;
}

static void drivers(void) {
  rtems_driver_address_table table = {.open_entry = probe_open, .read_entry = probe_read};
  rtems_device_major_number major;
  char bytes[4];
  OK(rtems_io_register_driver(0, &table, &major));
  CHECK(major == 0);
  OK(rtems_io_register_driver(2, &table, &major));
  GIVES(RESOURCE_IN_USE, rtems_io_register_driver(2, &table, &major));
  OK(rtems_io_write(2, 0, NULL));
  GIVES(INVALID_NUMBER, rtems_io_write(3, 0, NULL));
  OK(rtems_io_register_name("/dev/probe", 2, 4));
  OK(rtems_io_register_name("/dev/busy", 2, 9));
  CHECK(open("/dev/busy", O_RDWR) == -1 && errno == EBUSY);
  CHECK(open("/dev/none", O_RDWR) == -1 && errno == ENOENT);
  int file = open("/dev/probe", O_RDONLY);
  CHECK(file == 3 && read(file, bytes, sizeof bytes) == 1 && bytes[0] == 'r');
  CHECK(write(file, bytes, 1) == -1 && errno == EBADF);
  CHECK(open("/dev/probe", O_RDONLY) == -1 && errno == ENFILE);
  CHECK(close(file) == 0 && close(file) == -1);
  NOTED("94");
  OK(rtems_io_unregister_driver(2));
}

static void chains(void) {
  static struct {
    rtems_chain_node node;
    char letter;
  } items[] = {{.letter = 'a'}, {.letter = 'b'}, {.letter = 'c'}, {.letter = 'd'}};
  rtems_chain_control chain;
  rtems_chain_initialize(&chain, items, 3, sizeof items[0]);
  rtems_chain_extract(&items[1].node);
  rtems_chain_prepend(&chain, &items[1].node);
  rtems_chain_insert(&items[0].node, &items[3].node);
  CHECK(rtems_chain_node_count_unprotected(&chain) == 4 && rtems_chain_is_last(&items[2].node));
  for (rtems_chain_node *node; (node = rtems_chain_get(&chain));) note(((__typeof__(&items[0]))node)->letter);
  NOTED("badc");
  CHECK(rtems_chain_append_with_empty_check(&chain, &items[0].node));
}

rtems_task Init(rtems_task_argument argument) {
  partitions();
  regions();
  ports();
  heap();
  drivers();
  chains();
  finish();
}

#define CONFIGURE_MALLOC_DIRTY
#define CONFIGURE_MAXIMUM_TASKS 3
#define CONFIGURE_EXTRA_TASK_STACKS (4 * RTEMS_MINIMUM_STACK_SIZE)
#define CONFIGURE_MAXIMUM_PARTITIONS 1
#define CONFIGURE_MAXIMUM_REGIONS 1
#define CONFIGURE_MAXIMUM_PORTS 1
#define CONFIGURE_MAXIMUM_DRIVERS 3
#define CONFIGURE_MAXIMUM_FILE_DESCRIPTORS 4
#include <rtems/confdefs.h>
