/**
 * Ways to watch a board. None changes what the guest does.
 *
 * A listener is called between two instructions, with time, registers and memory exact. If it returns true, the run
 * ends before the next instruction, with the outcome `probe`. Each `on…` returns the function that removes it.
 */
import { BadInput } from '../errors.js';
import { hex } from '../hex.js';
import type { Clock } from './clock.js';
import type { Cpu } from './cpu.js';
import type { Executor } from './executor.js';
import { Control, INSTRUCTION_BYTES } from './layout.js';
import type { Memory } from './memory.js';
import { Observe, takeRuns, takeTrap } from './observation.js';

export type Listener<Event> = (event: Event) => boolean | void;
export type RunListener = (cpu: number, address: number, count: number) => void;
export type SkipListener = (cpu: number, count: number) => void;
export type Remove = () => void;
export type AccessKind = 'write' | 'read' | 'access';

export interface Place {
  readonly cpu: number;
  readonly pc: number;
}

export interface AccessEvent extends Place {
  readonly address: number;
  readonly size: number;
  readonly write: boolean;
}

/** `pc` is where the CPU stood when it trapped. */
export type TrapEvent = Place & { readonly type: number; readonly interrupt: boolean };
export type MaskEvent = Place & { readonly masked: boolean };
export type InstructionEvent = Place & { readonly word: number };

/** Gives the `Covered` bits of the instruction at an address. */
export type Coverage = (address: number) => number;

/** Is told once of each arrival, also where a run ends there and goes on. */
interface Arrival<Event> {
  readonly listener: Listener<Event>;
  instructions?: number;
  pc?: number;
}

interface Watch {
  readonly offset: number;
  readonly length: number;
  readonly kind: AccessKind;
  readonly listener: Listener<AccessEvent>;
}

export class Probes {
  /** A listener has asked for the run to end. Whoever ends it clears this. */
  stopWanted = false;
  private readonly addresses = new Map<number, Set<Arrival<Place>>>();
  private readonly instructions = new Set<Arrival<InstructionEvent>>();
  private readonly watches = new Set<Watch>();
  private readonly traps = new Set<Listener<TrapEvent>>();
  private readonly masks = new Set<Listener<MaskEvent>>();
  private readonly runs = new Set<RunListener>();
  private readonly skips = new Set<SkipListener>();
  private accesses: [Watch, AccessEvent][] = [];
  private masked: boolean[] = [];
  private covers = false;
  private traces = false;

  constructor(
    private readonly executor: Executor,
    private readonly memory: Memory,
    private readonly clock: Clock,
    private readonly cpus: readonly Cpu[],
  ) {}

  /** Whether `beforeInstruction` is wanted for every instruction. */
  get stepping(): boolean {
    return this.instructions.size > 0;
  }

  /** The address of the instruction that runs next. */
  get nextPc(): number {
    return this.executor.pc;
  }

  /** Before a CPU executes the address. Other code stays translated. */
  onAddress(address: number, listener: Listener<Place>): Remove {
    const arrival = { listener };
    const arrivals = this.addresses.get(address) ?? new Set();
    this.addresses.set(address, arrivals.add(arrival));
    this.executor.code.setBreakpoint(address, true);
    return () => {
      if (!arrivals.delete(arrival)) return;
      if (arrivals.size === 0) this.addresses.delete(address);
      this.executor.code.setBreakpoint(address, false);
    };
  }

  /** Before every instruction, idle loops too. */
  onInstruction(listener: Listener<InstructionEvent>): Remove {
    return this.add(this.instructions, { listener });
  }

  /** After the instruction, device or built-in kernel that touched these bytes. Watching reads stops translation. */
  onAccess(
    { address, length }: { address: number; length: number },
    kind: AccessKind,
    listener: Listener<AccessEvent>,
  ): Remove {
    const offset = this.memory.layout.offsetOf(address, length);
    if (offset === undefined || offset >= this.memory.layout.ram.size) {
      throw new BadInput(`The ${length} bytes at ${hex(address)} are not in RAM. Only RAM can be watched.`);
    }
    return this.add(this.watches, { offset, length, kind, listener });
  }

  /** After a trap or interrupt has been entered. This and the next two stop translation. */
  onTrap(listener: Listener<TrapEvent>): Remove {
    return this.add(this.traps, listener);
  }

  /** After the instruction or trap that turned all maskable interrupts off, or some on again. */
  onInterruptMask(listener: Listener<MaskEvent>): Remove {
    this.masked = this.cpus.map((cpu) => cpu.interruptsMasked);
    return this.add(this.masks, listener);
  }

  /**
   * For each straight run of instructions, in order and in batches, before any other listener hears of a later
   * moment. A run may come in pieces. The laps of an idle loop that are skipped are left out.
   */
  onRun(listener: RunListener): Remove {
    return this.add(this.runs, listener);
  }

  /** For the instructions that `onRun` leaves out. */
  onSkip(listener: SkipListener): Remove {
    return this.add(this.skips, listener);
  }

  /** Code stays translated. */
  startCoverage(): void {
    this.covers = true;
    this.configure();
  }

  /** Since `startCoverage`. It goes on to show what runs later. */
  coverage(): Coverage {
    return (address) => {
      const offset = this.memory.layout.offsetOf(address, INSTRUCTION_BYTES);
      return offset === undefined ? 0 : this.memory.covered(offset);
    };
  }

  /** For the system: what was done to the board between two runs is nobody's news. */
  beforeRun(): void {
    if (this.accesses.length > 0) this.accesses = [];
  }

  /** For the system: the current CPU is about to run one instruction. */
  beforeInstruction(): void {
    const { current: cpu, pc, code } = this.executor;
    for (const arrival of [...(this.addresses.get(pc) ?? [])]) this.arrive(arrival, { cpu, pc });
    const word = this.stepping ? code.fetch(pc) : undefined;
    if (word === undefined) return;
    for (const arrival of [...this.instructions]) this.arrive(arrival, { cpu, pc, word });
  }

  /** For the system: the current CPU has run instructions, or entered an interrupt. */
  afterwards(interrupt: boolean): void {
    if (this.traces) this.reportTrace(interrupt);
    this.reportAccesses();
  }

  /** For the system: the current CPU has passed over laps of a loop. */
  skipped(count: number): void {
    for (const listener of this.skips) listener(this.executor.current, count);
  }

  /** For whoever hears of something in the middle of an instruction. Returns the address of the last one run. */
  deliverRuns(): number | undefined {
    const cpu = this.executor.current;
    return takeRuns(this.memory.view, (address, count) => {
      for (const listener of this.runs) listener(cpu, address, count);
    });
  }

  reportAccesses(): void {
    if (this.accesses.length === 0) return;
    for (const [watch, event] of this.accesses.splice(0)) {
      if (this.watches.has(watch)) this.tell(watch.listener, event);
    }
  }

  private reportTrace(interrupt: boolean): void {
    const { view } = this.memory;
    const cpu = this.executor.current;
    const lastPc = this.deliverRuns();
    const trap = takeTrap(view);
    if (trap) for (const listener of this.traps) this.tell(listener, { cpu, ...trap, interrupt });
    if (this.masks.size === 0 || this.cpus[cpu]!.interruptsMasked === this.masked[cpu]) return;
    const masked = (this.masked[cpu] = !this.masked[cpu]);
    const pc = trap?.pc ?? lastPc ?? this.executor.pc;
    for (const listener of this.masks) this.tell(listener, { cpu, pc, masked });
  }

  private arrive<Event extends Place>(arrival: Arrival<Event>, event: Event): void {
    const { instructions } = this.clock.state;
    if (arrival.instructions === instructions && arrival.pc === event.pc) return;
    arrival.instructions = instructions;
    arrival.pc = event.pc;
    this.tell(arrival.listener, event);
  }

  private tell<Event>(listener: Listener<Event>, event: Event): void {
    if (listener(event) === true) this.stopWanted = true;
  }

  private noteAccess(offset: number, size: number, write: boolean): void {
    const { current: cpu, pc } = this.executor;
    for (const watch of this.watches) {
      const overlaps = offset < watch.offset + watch.length && watch.offset < offset + size;
      if (!overlaps || watch.kind === (write ? 'read' : 'write')) continue;
      this.accesses.push([watch, { cpu, pc, address: this.memory.layout.ram.base + offset, size, write }]);
      this.executor.cut();
    }
  }

  private add<Member>(set: Set<Member>, member: Member): Remove {
    set.add(member);
    this.configure();
    return () => void (set.delete(member) && this.configure());
  }

  private configure(): void {
    const { memory } = this;
    const watches = [...this.watches];
    const reads = watches.filter(({ kind }) => kind !== 'write');
    memory.watch(watches, (offset, size, write) => this.noteAccess(offset, size, write));
    const first = Math.min(...reads.map(({ offset }) => offset));
    const end = Math.max(...reads.map(({ offset, length }) => offset + length));
    memory.view.setUint32(Control.firstWatchedRead, reads.length > 0 ? first : 0, true);
    memory.view.setUint32(Control.endOfWatchedReads, reads.length > 0 ? end : 0, true);

    this.traces = reads.length + this.traps.size + this.masks.size + this.runs.size > 0;
    this.executor.observe((this.covers ? Observe.coverage : 0) | (this.traces ? Observe.trace : 0));
  }
}
