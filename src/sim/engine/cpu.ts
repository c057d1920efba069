/** The host's side of a CPU: its state, and what it and its board expect of each other. */
import type { CpuView } from '../debug/guest-view.js';
import type { Bus } from './bus.js';
import type { InterruptController } from './device.js';
import type { InstructionSet, Slot } from './instruction-set.js';
import type { SavedState } from './saved-state.js';

const isWide = ({ type }: Slot): boolean => type === 'i64' || type === 'f64';

/** One CPU's slots, wherever they are parked. Values are unsigned, and a float slot gives its bits. */
export class CpuState {
  constructor(
    private readonly memory: DataView,
    public origin: number,
  ) {}

  /** For a 32-bit slot with no base, on paths that every device access or interrupt takes. */
  getWord({ offset }: Slot): number {
    return this.memory.getUint32(this.origin + offset, true);
  }

  setWord({ offset }: Slot, value: number): void {
    this.memory.setUint32(this.origin + offset, value, true);
  }

  /** Rounds 64-bit values above 2^53. */
  get(slot: Slot): number {
    const at = this.addressOf(slot);
    const low = this.memory.getUint32(at, true);
    return isWide(slot) ? this.memory.getUint32(at + 4, true) * 2 ** 32 + low : low;
  }

  getBig(slot: Slot): bigint {
    return isWide(slot) ? this.memory.getBigUint64(this.addressOf(slot), true) : BigInt(this.get(slot));
  }

  set(slot: Slot, value: number | bigint): void {
    const at = this.addressOf(slot);
    if (!isWide(slot)) {
      this.memory.setUint32(at, typeof value === 'number' ? value : Number(BigInt.asUintN(32, value)), true);
    } else if (typeof value === 'number' && value >>> 0 === value) {
      // Making a BigInt takes longer than all the rest of a pseudo-instruction.
      this.memory.setUint32(at, value, true);
      this.memory.setUint32(at + 4, 0, true);
    } else {
      this.memory.setBigUint64(at, BigInt(value), true);
    }
  }

  private addressOf(slot: Slot): number {
    return (
      this.origin + slot.offset + (slot.base ? this.memory.getInt32(this.origin + slot.base.offset, true) : 0)
    );
  }
}

/** What a CPU's helpers may ask of the board. */
export interface CpuHost {
  readonly bus: Bus;
  now(): number;
  /** As for a device: see `DeviceHost`. */
  schedule(owner: string, tag: number, cycle: number): void;
  cancel(owner: string, tag: number): void;
  /** An interrupt may have become acceptable: look before the next instruction. */
  checkInterrupts(): void;
  /** The CPU seems to loop in place. */
  checkSpin(): void;
  powerDown(): void;
  /** The CPU cannot go on. */
  enterErrorMode(): void;
  /** What the board does for the pseudo-instruction with this number, if it has one. */
  pseudoInstruction(number: number): (() => void) | undefined;
}

/** The two helpers that a loop in place may use: one calls `checkSpin`, and one reads the bus and returns a trap or 0. */
export const SPIN_HELPER = 'checkSpin';
export const LOAD_HELPER = 'load';

/** No device's name has a space. */
export function cpuOwner(index: number): string {
  return `cpu ${index}`;
}

export type Helper = (first: number, second: number) => number | void;

export interface Cpu {
  /** By the names in `InstructionSet.helpers`. */
  readonly helpers: Readonly<Record<string, Helper>>;
  /** Only a non-maskable interrupt could reach it. */
  readonly interruptsMasked: boolean;
  /** Present if the CPU has timers of its own. They schedule their events as `cpuOwner(index)`. */
  onEvent?(tag: number): void;
  /** Present if the board's interrupt lines can lead straight to the CPU. */
  readonly interrupts?: InterruptController;
  setInterruptLevel(level: number): void;
  /** The level of the interrupt that the CPU takes before its next instruction, or 0. */
  acceptedInterrupt(): number;
  interruptTrap(level: number): number;
  registers(): Record<string, bigint>;
  /** Sets all or none. Throws `BadInput` for an unknown name or a value that the register cannot hold. */
  setRegisters(values: Readonly<Record<string, bigint>>): void;
  /** The integer arguments of a function that is about to start. */
  callArguments(): bigint[];
  stackPointer(): number;
  /** Sets the register in which a function returns an integer. */
  setCallResult(value: bigint): void;
  view(): CpuView;
  save(): SavedState;
  load(part: string, saved: unknown): void;
}

export interface CpuType {
  readonly isa: InstructionSet;
  readonly stackBias: number;
  trapName(type: number): string;
  create(index: number, state: CpuState, host: CpuHost): Cpu;
}
