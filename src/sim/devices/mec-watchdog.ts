/** The ERC32's watchdog. A boot loader has turned it off, and programming it turns it on for good. */
import type { DeviceModel } from '../engine/device.js';
import { fields, integer } from '../engine/saved-state.js';
import { RegisterDevice } from './register-device.js';

const COUNTER_BITS = 0xffff;
const SCALER_SHIFT = 16;
const RESET_COUNTER_SHIFT = 24;
const BYTE_BITS = 0xff;
const IRQ = 15;

/** The word after it is the trap door, which works only before the first write here. */
const PROGRAM = 0x0;
const SIZE = 0x8;

const TIMEOUT = 0;
const RESET = 1;

interface State {
  /** From the timeout's interrupt to the reset. */
  graceCycles: number;
}

class MecWatchdog extends RegisterDevice<State> {
  protected override readonly refusesNarrowWrites = true;

  protected readRegister(): undefined {
    return undefined;
  }

  protected writeRegister(offset: number, value: number): void {
    if (offset !== PROGRAM) return;
    const cyclesPerTick = ((value >>> SCALER_SHIFT) & BYTE_BITS) + 1;
    this.state.graceCycles = ((value >>> RESET_COUNTER_SHIFT) + 1) * cyclesPerTick;
    this.host.cancel(RESET);
    this.host.schedule(TIMEOUT, this.host.now() + ((value & COUNTER_BITS) + 1) * cyclesPerTick);
  }

  onEvent(tag: number): void {
    if (tag === RESET) return this.host.halt('The watchdog expired and reset the board');
    this.host.raise(IRQ);
    this.host.schedule(RESET, this.host.now() + this.state.graceCycles);
  }
}

export function mecWatchdog({ base }: { base: number }): DeviceModel<State> {
  return {
    kind: 'mec-watchdog',
    base,
    size: SIZE,
    irqs: [IRQ],
    format: { version: 1, fields: fields({ graceCycles: integer(0, (BYTE_BITS + 1) ** 2) }) },
    create: (host) => new MecWatchdog(host, { graceCycles: 0 }),
  };
}
