import * as cpus from '../cpu/sparc/models.js';
import { apbWindow } from '../devices/amba.js';
import { apbuart } from '../devices/apbuart.js';
import { leon2Interrupts } from '../devices/leon2-interrupts.js';
import { leon2System } from '../devices/leon2-system.js';
import { leon2Timers } from '../devices/leon2-timers.js';
import { MHz, MiB } from '../units.js';
import { defineMachine } from './define.js';

const UART_DATA = 0x8000_0070;
const UART_STATUS = 0x8000_0074;
const UART = { size: 0x10, transmitInterruptDelay: 256 };

export const leon2 = defineMachine({
  name: 'leon2',
  description: 'The LEON2, as in the AT697',
  cpu: cpus.leon2,
  cpus: { default: 1, max: 1 },
  clockHz: 50 * MHz,
  ram: { base: 0x4000_0000, size: 32 * MiB, maxSize: 1024 * MiB },
  rom: { base: 0, size: 16 * MiB },
  evidence: { registers: [UART_DATA, UART_STATUS] },
  devices: () => ({
    system: leon2System({ base: 0x8000_0000 }),
    timers: leon2Timers({ base: 0x8000_0040, irq: 8 }),
    uart1: apbuart({ ...UART, base: UART_DATA, irq: 3, console: true }),
    uart2: apbuart({ ...UART, base: 0x8000_0080, irq: 2, console: false }),
    interrupts: leon2Interrupts({ base: 0x8000_0090 }),
    apb: apbWindow(0x8000_0000),
  }),
});
