import * as cpus from '../cpu/sparc/models.js';
import { withPlugAndPlay } from '../devices/amba.js';
import { apbuart } from '../devices/apbuart.js';
import { dsu } from '../devices/dsu.js';
import { gptimer } from '../devices/gptimer.js';
import { greth } from '../devices/greth.js';
import { irqmp } from '../devices/irqmp.js';
import { MHz, MiB } from '../units.js';
import { defineMachine } from './define.js';

const RAM_BASE = 0x4000_0000;

export const leon3 = defineMachine({
  name: 'leon3',
  description: 'A generic GRLIB system with LEON3 CPUs',
  cpu: cpus.leon3,
  cpus: { default: 4, max: 4 },
  clockHz: 50 * MHz,
  ram: { base: RAM_BASE, size: 64 * MiB, maxSize: 1024 * MiB },
  rom: { base: 0, size: 16 * MiB },
  evidence: { symbols: ['LEON3_Cpu_Index'] },
  devices: (config) =>
    withPlugAndPlay({
      cpus: config.cpus,
      ram: { base: RAM_BASE, size: config.ramBytes },
      apbBase: 0x8000_0000,
      devices: {
        uart: apbuart({ base: 0x8000_0100, irq: 3, console: true }),
        interrupts: irqmp({ base: 0x8000_0200, cpus: config.cpus, extendedIrq: 12 }),
        timers: gptimer({ base: 0x8000_0300, irq: 8, count: 2 }),
        ethernet: greth({ base: 0x8000_0b00, irq: 6 }),
        dsu: dsu({ base: 0x9000_0000 }),
      },
    }),
});
