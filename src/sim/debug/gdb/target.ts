/** The stopped guest as GDB reads and changes it: threads, registers, memory, breakpoints and watchpoints. */
import type { AccessKind } from '../../engine/probes.js';
import { BadInput } from '../../errors.js';
import { hex } from '../../hex.js';
import type { Input } from '../../types.js';
import { MiB } from '../../units.js';
import type { Timeline } from '../replay/timeline.js';
import { StackedMemory } from './memory.js';
import { type BreakpointKind, MAX_BREAKPOINTS, MAX_WATCHPOINTS, Points } from './points.js';
import { type RegisterSet, registerSet } from './registers.js';
import { Threads } from './threads.js';

export const MAX_WATCHED_BYTES = 1 * MiB;
const STACK_POINTERS = ['o6', 'i6'];

/** Methods throw `BadInput` for what cannot be done. */
export class Target {
  readonly points = new Points();
  readonly registerSet: RegisterSet;
  /** Called after each write. */
  onChange: () => void = () => {};
  private known:
    { threads: Threads; inputs: number; instructions: number; memory?: StackedMemory } | undefined;

  constructor(readonly timeline: Timeline) {
    const { wordBytes, cpus } = timeline.board.view();
    this.registerSet = registerSet(wordBytes, cpus[0]!.registers);
  }

  get threads(): Threads {
    return this.state.threads;
  }

  /** Call when the board has run. */
  forget(): void {
    this.known = undefined;
  }

  /** A thread that has gone has the registers of the CPU that ran last, as GDB may still ask for them. */
  registers(thread: number): Readonly<Record<string, bigint>> {
    const { threads } = this;
    return (threads.contextOf(thread) ?? threads.contextOf(threads.current)!).registers;
  }

  writeRegisters(thread: number, given: Readonly<Record<string, bigint>>): void {
    const now = this.registers(thread);
    const changed = Object.entries(given).filter(([name, value]) => now[name] !== value);
    if (changed.length === 0) return;
    const cpu = this.threads.cpuOf(thread);
    if (cpu === undefined) throw new BadInput('Only a thread that is on a CPU can have its registers set.');
    if (changed.some(([name]) => STACK_POINTERS.includes(name))) {
      for (const input of this.memory.inputsToSpill(cpu)) this.apply(input);
    }
    // A board would let a new pc move npc too, and GDB would not know.
    const values = [['npc', now.npc!] as const, ...changed].map(([name, value]) => [name, hex(value)]);
    this.apply({ kind: 'registers', cpu, values: Object.fromEntries(values) });
  }

  read(address: number, length: number): Uint8Array {
    const bytes = this.memory.read(address, length);
    if (bytes) return bytes;
    throw new BadInput(
      `${hex(address)} is not in RAM or ROM. Devices are not read, as that could change them.`,
    );
  }

  write(address: number, bytes: Uint8Array): void {
    if (bytes.length === 0 || Buffer.compare(this.read(address, bytes.length), bytes) === 0) return;
    const inputs = this.memory.inputsFor(address, bytes);
    if (!inputs)
      throw new BadInput('That frame is in registers that the kernel or a trap handler has put aside.');
    for (const input of inputs) this.apply(input);
  }

  setBreakpoint(kind: BreakpointKind, address: number, on: boolean): void {
    if (this.points.setBreakpoint(kind, address, on)) return;
    throw new BadInput(`There can be at most ${MAX_BREAKPOINTS} breakpoints. Delete some.`);
  }

  setWatchpoint(kind: AccessKind, address: number, length: number, on: boolean): void {
    if (length < 1 || length > MAX_WATCHED_BYTES) {
      throw new BadInput(`A watchpoint covers from 1 to ${MAX_WATCHED_BYTES} bytes. Watch less.`);
    }
    // The probe refuses what it cannot watch.
    if (on) this.timeline.board.probes.onAccess({ address, length }, 'write', () => {})();
    if (this.points.setWatchpoint({ kind, address, length }, on)) return;
    throw new BadInput(`There can be at most ${MAX_WATCHPOINTS} watchpoints. Delete some.`);
  }

  private get memory(): StackedMemory {
    const { state } = this;
    return (state.memory ??= new StackedMemory(state.threads));
  }

  /** Others can write to a live board, or end it, while GDB has it stopped. */
  private get state(): NonNullable<Target['known']> {
    const { board, history } = this.timeline;
    const { instructions } = board.moment;
    const inputs = history.inputs.length;
    const { known } = this;
    if (known?.threads.board === board && known.inputs === inputs && known.instructions === instructions)
      return known;
    return (this.known = { threads: new Threads(board), inputs, instructions });
  }

  private apply(input: Input): void {
    this.timeline.write(input);
    this.forget();
    this.onChange();
  }
}
