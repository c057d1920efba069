/** The logic that IRQMP, the LEON2's interrupt controller and the ERC32's MEC share behind their registers. */
import type { DeviceHost, InterruptController } from '../engine/device.js';
import { fields, integer, list, u32, type Field } from '../engine/saved-state.js';
import { RegisterDevice } from './register-device.js';

/** Lines 1 to 15, which are also the CPU's interrupt levels. */
export const STANDARD_LINES = 0x0000_fffe;
/** Lines 16 to 31, which reach a CPU on one of the standard levels. */
export const EXTENDED_LINES = 0xffff_0000;
const LAST_LINE = 31;

const standardLines = integer(0, STANDARD_LINES);

export interface CpuInterrupts {
  /** A set bit lets that line through. */
  enabled: number;
  forced: number;
  /** The extended line that this CPU took last, or 0. */
  extendedLine: number;
}

export interface InterruptState {
  pending: number;
  /** Lines that go before all others. */
  highPriority: number;
  /** Lines that force an interrupt on every CPU instead of becoming pending. */
  broadcast: number;
  cpus: CpuInterrupts[];
}

export function interruptFields(cpus: number): Field<InterruptState> {
  const cpu = fields({ enabled: u32, forced: standardLines, extendedLine: integer(0, LAST_LINE) });
  return fields({
    pending: u32,
    highPriority: standardLines,
    broadcast: standardLines,
    cpus: list(cpu, cpus),
  });
}

export function resetInterrupts(cpus: number): InterruptState {
  return {
    pending: 0,
    highPriority: 0,
    broadcast: 0,
    cpus: Array.from({ length: cpus }, () => ({ enabled: 0, forced: 0, extendedLine: 0 })),
  };
}

/** The highest line in a set, or 0 for none. */
function highest(lines: number): number {
  return LAST_LINE - Math.clz32(lines | 1);
}

export abstract class InterruptUnit<State extends { lines: InterruptState }>
  extends RegisterDevice<State>
  implements InterruptController
{
  readonly interrupts: InterruptController = this;
  protected readonly implementedLines: number;

  /** `extendedLevel` is the level on which lines 16 to 31 arrive, or 0 where there are none. */
  constructor(
    host: DeviceHost,
    state: State,
    protected readonly extendedLevel = 0,
  ) {
    super(host, state);
    this.implementedLines = STANDARD_LINES | (extendedLevel ? EXTENDED_LINES : 0);
  }

  raise(line: number): void {
    const { lines } = this.state;
    const bit = 1 << line;
    if (lines.broadcast & bit) for (const cpu of lines.cpus) cpu.forced |= bit & STANDARD_LINES;
    else this.setPending(lines.pending | bit);
    this.deliver();
  }

  acknowledge(index: number, level: number): void {
    const cpu = this.state.lines.cpus[index];
    if (!cpu) return;
    const bit = 1 << level;
    if (cpu.forced & bit) cpu.forced &= ~bit;
    else this.clearPending(bit);
    if (level === this.extendedLevel) {
      cpu.extendedLine = highest(this.extendedRequests(cpu));
      this.clearPending(1 << cpu.extendedLine);
    }
    this.deliver();
  }

  protected get firstCpu(): CpuInterrupts {
    return this.state.lines.cpus[0]!;
  }

  protected setPending(lines: number): void {
    this.state.lines.pending = (lines & this.implementedLines) >>> 0;
  }

  protected clearPending(lines: number): void {
    this.setPending(this.state.lines.pending & ~lines);
  }

  /** Presents each CPU with its highest request. Call it after any change to the lines. */
  protected deliver(): void {
    const { pending, highPriority, cpus } = this.state.lines;
    for (let index = 0; index < cpus.length; index++) {
      const cpu = cpus[index]!;
      let requests = (pending | cpu.forced) & cpu.enabled & STANDARD_LINES;
      if (this.extendedRequests(cpu)) requests |= 1 << this.extendedLevel;
      this.host.cpus.setInterruptLevel(index, highest(requests & highPriority) || highest(requests));
    }
  }

  private extendedRequests(cpu: CpuInterrupts): number {
    return this.state.lines.pending & cpu.enabled & EXTENDED_LINES;
  }
}
