/* The LEON3's registers that workloads use (GRLIB IP Core User's Manual: APBUART, IRQMP and GPTIMER). */
#ifndef LEON3_H
#define LEON3_H

#include "../../examples/runtime/runtime.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define UART_STATUS REGISTER(0x80000104)
#define UART_TRANSMITTER_EMPTY 0x4
#define INTERRUPT_PENDING REGISTER(0x80000204)
#define PROCESSOR_STATUS REGISTER(0x80000210)
#define INTERRUPT_FORCE REGISTER(0x80000280)
#define TIMER_RELOAD REGISTER(0x80000314)

#endif
