/** GRLIB's IRQMP: the multiprocessor interrupt controller, which also starts the other CPUs. */
import { fields } from '../engine/saved-state.js';
import { APB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import {
  interruptFields,
  InterruptUnit,
  resetInterrupts,
  STANDARD_LINES,
  type CpuInterrupts,
  type InterruptState,
} from './interrupt-unit.js';
import { bitIf, WORD_BYTES } from './register-device.js';

const STATUS_LAST_CPU_SHIFT = 28;
const STATUS_EXTENDED_LEVEL_SHIFT = 16;
/** The upper half of a write to a CPU's force register clears lines, and the lower half sets them. */
const FORCE_CLEAR_SHIFT = 16;

const LEVEL = 0x00;
const PENDING = 0x04;
const FORCE_CPU_0 = 0x08;
const CLEAR = 0x0c;
const STATUS = 0x10;
const BROADCAST = 0x14;
// Each of these is an array with a word for each CPU.
const MASK = 0x40;
const FORCE = 0x80;
const EXTENDED_ACKNOWLEDGE = 0xc0;
const ARRAY_BYTES = 0x40;

interface State {
  lines: InterruptState;
}

/** Takes an array's element for its first, so that one switch serves all registers. */
function registerAt(offset: number): number {
  return offset < MASK ? offset : offset - (offset % ARRAY_BYTES);
}

class Irqmp extends InterruptUnit<State> {
  protected readRegister(offset: number): number {
    const { lines } = this.state;
    const cpu = this.cpuAt(offset);
    if (!cpu) return 0;
    switch (registerAt(offset)) {
      case LEVEL:
        return lines.highPriority;
      case PENDING:
        return lines.pending;
      case STATUS:
        return this.status();
      case BROADCAST:
        return lines.broadcast;
      case MASK:
        return cpu.enabled;
      case FORCE_CPU_0:
      case FORCE:
        return cpu.forced;
      case EXTENDED_ACKNOWLEDGE:
        return cpu.extendedLine;
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    const { lines } = this.state;
    const cpu = this.cpuAt(offset);
    if (!cpu) return;
    switch (registerAt(offset)) {
      case LEVEL:
        lines.highPriority = value & STANDARD_LINES;
        break;
      case PENDING:
        this.setPending(value);
        break;
      case FORCE_CPU_0:
        cpu.forced = value & STANDARD_LINES;
        break;
      case CLEAR:
        this.clearPending(value);
        break;
      case STATUS:
        this.startCpus(value);
        break;
      case BROADCAST:
        lines.broadcast = value & STANDARD_LINES;
        break;
      case MASK:
        cpu.enabled = (value & this.implementedLines) >>> 0;
        break;
      case FORCE:
        cpu.forced = (cpu.forced | value) & ~(value >>> FORCE_CLEAR_SHIFT) & STANDARD_LINES;
    }
    this.deliver();
  }

  isSteady(): boolean {
    return true;
  }

  /** The CPU that a register belongs to, unless the board lacks it. */
  private cpuAt(offset: number): CpuInterrupts | undefined {
    return this.state.lines.cpus[(offset - registerAt(offset)) / WORD_BYTES];
  }

  private status(): number {
    const { cpus } = this.host;
    let status =
      ((cpus.count - 1) << STATUS_LAST_CPU_SHIFT) | (this.extendedLevel << STATUS_EXTENDED_LEVEL_SHIFT);
    for (let cpu = 0; cpu < cpus.count; cpu++) status |= bitIf(cpus.isPoweredDown(cpu), 1 << cpu);
    return status;
  }

  private startCpus(chosen: number): void {
    const { cpus } = this.host;
    for (let cpu = 0; cpu < cpus.count; cpu++) if (chosen & (1 << cpu)) cpus.start(cpu);
  }
}

export interface IrqmpOptions {
  readonly base: number;
  readonly cpus: number;
  /** The level on which lines 16 to 31 arrive. */
  readonly extendedIrq: number;
}

export function irqmp({ base, cpus, extendedIrq }: IrqmpOptions): AmbaModel<State> {
  return {
    kind: 'irqmp',
    identity: { device: DEVICE_ID.irqmp, version: 2 },
    base,
    size: APB_SLOT_BYTES,
    format: { version: 1, fields: fields({ lines: interruptFields(cpus) }) },
    create: (host) => new Irqmp(host, { lines: resetInterrupts(cpus) }, extendedIrq),
  };
}
