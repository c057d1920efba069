import * as cpus from '../cpu/sparc/models.js';
import { mecTimers } from '../devices/mec-timers.js';
import { mecUarts } from '../devices/mec-uarts.js';
import { mecWatchdog } from '../devices/mec-watchdog.js';
import { mec } from '../devices/mec.js';
import { MHz, MiB } from '../units.js';
import { defineMachine } from './define.js';

export const erc32 = defineMachine({
  name: 'erc32',
  description: 'The ERC32, a SPARC V7 with its memory controller',
  cpu: cpus.tsc691,
  cpus: { default: 1, max: 1 },
  clockHz: 14 * MHz,
  // The real-time clock's 8-bit prescaler has to reach a microsecond.
  maxClockHz: 256 * MHz,
  ram: { base: 0x0200_0000, size: 16 * MiB, maxSize: 32 * MiB },
  rom: { base: 0, size: 16 * MiB },
  devices: () => ({
    mec: mec({ base: 0x01f8_0000 }),
    watchdog: mecWatchdog({ base: 0x01f8_0060 }),
    timers: mecTimers({ base: 0x01f8_0080 }),
    uarts: mecUarts({ base: 0x01f8_00e0 }),
  }),
});
