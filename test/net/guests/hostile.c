/* Makes the executive's network calls with senseless arguments, for ever. */
#include "../../../sdk/lib/net/network.h"
#include "support.h"

static struct rtems_bsdnet_ifconfig ethernet = {"eth0", RTEMS_BSP_NETWORK_DRIVER_ATTACH, NULL, "10.0.0.11"};
struct rtems_bsdnet_config rtems_bsdnet_config = {&ethernet, .mbuf_bytecount = 1000, .mbuf_cluster_bytecount = 40000};

static uint32_t memory[20000];


static uint32_t below(uint32_t limit) { return (uint32_t)rand() / 7 % limit; }

static uint32_t number(void) {
  static const uint32_t usual[] = {0, 1, 2, 7, 72, 1500, 65535, 70000, 262144, 0x7fffffff, 0xffffffff};
  return below(4) ? usual[below(RTEMS_ARRAY_SIZE(usual))] : below(20);
}

static uint32_t address(void) {
  static const uint32_t usual[] = {0, 0x7f000001, 0x0a00000b, 0x0a000001, 0x0affffff, 0xffffffff, 0xff000000, 0xe0000001};
  return usual[below(RTEMS_ARRAY_SIZE(usual))];
}

static void call(int s) {
  switch (below(24)) {
    case 0: _Socket_Open(s, (int[]){1, 6, 6, 17, 0}[below(5)]); break;
    case 1: _Socket_Close(s, below(2)); break;
    case 2: _Socket_Bind(s, below(2) ? 0 : address(), 7); break;
    case 3: _Socket_Listen(s, number()); break;
    case 4: _Socket_Accept(s, below(20)); break;
    case 5: _Socket_Connect(s, address(), below(4) ? 7 : number()); break;
    case 6: if (below(8) == 0) _Socket_Shutdown(s, below(2), below(2)); break;
    case 7: _Socket_Set_option(s, below(20), number()); break;
    case 8: _Socket_Get_option(s, below(20)); break;
    case 9: _Socket_Wait(s, number(), number(), 1); break;
    case 10: _Socket_Select(number(), (fd_set *)(uint32_t[]){1 << below(DESCRIPTORS)}, NULL, NULL, 1, memory); break;
    case 11: _Interface_Set(below(3), below(8), number()); break;
    case 12: _Interface_Set_address(below(3), below(2), address(), address(), address()); break;
    case 13: _Interface_Delete_address(below(3), address()); break;
    case 14: _Route_Add(address(), address(), address(), below(2)); break;
    case 15: _Network_Deliver(memory, number()); break;
    case 16: _Network_Report(number(), (char *)memory, below(sizeof memory)); break;
    case 17:
    case 18: _Socket_Receive(s, memory, number() % sizeof memory, below(8), (Socket_Receipt *)memory); break;
    default: _Socket_Send(s, memory, number(), below(2) ? NULL : &(Socket_Endpoint){address(), below(2) ? 7 : number()});
  }
}

static void run(void) {
  OK(rtems_bsdnet_initialize_network());
  for (unsigned rounds = 0;; rounds++) {
    call(below(16) ? below(DESCRIPTORS) : number());
    if (rounds % 1000 == 0) putchar('.');
  }
}
