import * as cpus from '../cpu/sparc/models.js';
import { withPlugAndPlay } from '../devices/amba.js';
import { apbuart } from '../devices/apbuart.js';
import { gptimer } from '../devices/gptimer.js';
import { greth } from '../devices/greth.js';
import { irqmp } from '../devices/irqmp.js';
import { l2cache } from '../devices/l2cache.js';
import { MHz, MiB } from '../units.js';
import { defineMachine } from './define.js';

const RAM_BASE = 0;

export const gr740 = defineMachine({
  name: 'gr740',
  description: 'The GR740, a quad-core LEON4',
  cpu: cpus.leon4,
  cpus: { default: 4, max: 4 },
  clockHz: 50 * MHz,
  ram: { base: RAM_BASE, size: 64 * MiB, maxSize: 1024 * MiB },
  rom: { base: 0xc000_0000, size: 16 * MiB },
  devices: (config) =>
    withPlugAndPlay({
      cpus: config.cpus,
      ram: { base: RAM_BASE, size: config.ramBytes },
      apbBase: 0xff90_0000,
      devices: {
        uart: apbuart({ base: 0xff90_0000, irq: 3, console: true }),
        interrupts: irqmp({ base: 0xff90_4000, cpus: config.cpus, extendedIrq: 10 }),
        timers: gptimer({ base: 0xff90_8000, irq: 1, count: 2 }),
        ethernet: greth({ base: 0xff94_0000, irq: 6 }),
        l2cache: l2cache({ base: 0xf000_0000 }),
      },
    }),
});
