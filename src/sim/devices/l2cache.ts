/** The registers of GRLIB's L2 cache. No cache is behind them, so a flush has nothing to do. */
import { fields, u32 } from '../engine/saved-state.js';
import { AHB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import { RegisterDevice } from './register-device.js';

/** The GR740's: four ways of 512 KiB, with memory protection. */
const STATUS_VALUE = 0x0050_2803;

const CONTROL = 0x00;
const STATUS = 0x04;

interface State {
  control: number;
}

class L2Cache extends RegisterDevice<State> {
  protected readRegister(offset: number): number {
    if (offset === CONTROL) return this.state.control;
    return offset === STATUS ? STATUS_VALUE : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    if (offset === CONTROL) this.state.control = value;
  }
}

export function l2cache({ base }: { base: number }): AmbaModel<State> {
  return {
    kind: 'l2cache',
    identity: { device: DEVICE_ID.l2cache, bank: 1 },
    base,
    size: AHB_SLOT_BYTES,
    format: { version: 1, fields: fields({ control: u32 }) },
    create: (host) => new L2Cache(host, { control: 0 }),
  };
}
