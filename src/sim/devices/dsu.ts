/** The time tag of GRLIB's debug support unit, which RTEMS uses as the GR712RC's counter. The rest reads as zero. */
import { fields, u32 } from '../engine/saved-state.js';
import { AHB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import { RegisterDevice } from './register-device.js';

const TIME_TAG = 0x08;

interface State {
  /** The time tag less the cycle, modulo 2³². */
  offset: number;
}

class Dsu extends RegisterDevice<State> {
  protected readRegister(offset: number): number {
    return offset === TIME_TAG ? (this.host.now() >>> 0) + this.state.offset : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    if (offset === TIME_TAG) this.state.offset = (value - this.host.now()) >>> 0;
  }
}

export function dsu({ base }: { base: number }): AmbaModel<State> {
  return {
    kind: 'dsu',
    identity: { device: DEVICE_ID.dsu },
    base,
    size: AHB_SLOT_BYTES,
    format: { version: 1, fields: fields({ offset: u32 }) },
    create: (host) => new Dsu(host, { offset: 0 }),
  };
}
