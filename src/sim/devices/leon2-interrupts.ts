/** The LEON2's interrupt controller. */
import type { DeviceModel } from '../engine/device.js';
import { fields } from '../engine/saved-state.js';
import {
  interruptFields,
  InterruptUnit,
  resetInterrupts,
  STANDARD_LINES,
  type InterruptState,
} from './interrupt-unit.js';

/** The upper half of the mask register gives lines the higher priority. */
const PRIORITY_SHIFT = 16;

const MASK_AND_PRIORITY = 0x0;
const PENDING = 0x4;
const FORCE = 0x8;
const CLEAR = 0xc;
const SIZE = 0x10;

interface State {
  lines: InterruptState;
}

class Leon2Interrupts extends InterruptUnit<State> {
  protected readRegister(offset: number): number {
    switch (offset) {
      case MASK_AND_PRIORITY:
        return (this.state.lines.highPriority << PRIORITY_SHIFT) | this.firstCpu.enabled;
      case PENDING:
        return this.state.lines.pending;
      case FORCE:
        return this.firstCpu.forced;
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    switch (offset) {
      case MASK_AND_PRIORITY:
        this.state.lines.highPriority = (value >>> PRIORITY_SHIFT) & STANDARD_LINES;
        this.firstCpu.enabled = value & STANDARD_LINES;
        break;
      case PENDING:
        this.setPending(value);
        break;
      case FORCE:
        this.firstCpu.forced = value & STANDARD_LINES;
        break;
      case CLEAR:
        this.clearPending(value);
    }
    this.deliver();
  }
}

export function leon2Interrupts({ base }: { base: number }): DeviceModel<State> {
  return {
    kind: 'leon2-interrupts',
    base,
    size: SIZE,
    format: { version: 1, fields: fields({ lines: interruptFields(1) }) },
    create: (host) => new Leon2Interrupts(host, { lines: resetInterrupts(1) }),
  };
}
