/** The LEON2's memory configuration, cache control, power-down and configuration registers. */
import { fields, list, u32 } from '../engine/saved-state.js';
import type { BootedModel } from './model.js';
import { RegisterDevice, WORD_BYTES } from './register-device.js';

/** Both caches' states and instruction burst fetch. The flush bits read as zero, and there is no snooping. */
const CACHE_CONTROL_BITS = 0x0001_000f;
/** What SIS reports: eight windows, an FPU, and hardware multiply and divide. */
const CONFIGURATION_VALUE = 0x0070_0310;

/** They start the block. They are kept, and do nothing. */
const MEMORY_CONFIGURATION_WORDS = 3;
const CACHE_CONTROL = 0x14;
const POWER_DOWN = 0x18;
const CONFIGURATION = 0x24;
const SIZE = 0x40;

interface State {
  memoryConfiguration: number[];
  cacheControl: number;
}

class Leon2System extends RegisterDevice<State> {
  protected readRegister(offset: number): number {
    if (offset === CACHE_CONTROL) return this.state.cacheControl;
    if (offset === CONFIGURATION) return CONFIGURATION_VALUE;
    return this.state.memoryConfiguration[offset / WORD_BYTES] ?? 0;
  }

  protected writeRegister(offset: number, value: number): void {
    const word = offset / WORD_BYTES;
    if (word < MEMORY_CONFIGURATION_WORDS) this.state.memoryConfiguration[word] = value;
    if (offset === CACHE_CONTROL) this.state.cacheControl = value & CACHE_CONTROL_BITS;
    if (offset === POWER_DOWN) this.host.cpus.powerDown(this.host.cpus.current);
  }
}

export function leon2System({ base }: { base: number }): BootedModel<State> {
  return {
    kind: 'leon2-system',
    base,
    size: SIZE,
    format: {
      version: 1,
      fields: fields({ memoryConfiguration: list(u32, MEMORY_CONFIGURATION_WORDS), cacheControl: u32 }),
    },
    create: (host) =>
      new Leon2System(host, {
        memoryConfiguration: new Array<number>(MEMORY_CONFIGURATION_WORDS).fill(0),
        cacheControl: 0,
      }),
    bootWrites: () => [[CACHE_CONTROL, CACHE_CONTROL_BITS]],
  };
}
