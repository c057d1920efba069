/**
 * The built-in executive's port to SPARC. A context is a copy of the state block with all its windows, so a switch
 * spills nothing. Calls and switches go through word indexes: they must not allocate.
 */
import type { TaskContext } from '../../debug/kernel-view.js';
import { CpuState, type Cpu } from '../../engine/cpu.js';
import type { Slot } from '../../engine/instruction-set.js';
import { INSTRUCTION_BYTES, LIVE_CPU } from '../../engine/layout.js';
import type { SavedState } from '../../engine/saved-state.js';
import { TYPE_BYTES } from '../../engine/wasm/encoding.js';
import type { Context, Entry, Port, Start, Trap } from '../../kernel/port.js';
import { Bank, BANK_SIZE, WINDOWS, type SparcSlots } from './state.js';

const WORD = Int32Array.BYTES_PER_ELEMENT;
const TWO_TO_32 = 2 ** 32;
const SP = 6;
const MAX_PIL = 15;
/** The globals in which a call has its number, and in which `_CPU_Context_call` expects its entry. */
const Global = { call: 1, routine: 1, first: 2, second: 3, stack: 4, threadPointer: 7 } as const;

/** A slot's place in a state block of 32-bit words. */
export const at = (slot: Slot): number => slot.offset / WORD;

const wordsOf = (slots: readonly Slot[]): Int32Array =>
  Int32Array.from(
    slots.flatMap((slot) => (TYPE_BYTES[slot.type] === WORD ? at(slot) : [at(slot), at(slot) + 1])),
  );

export interface Abi {
  readonly stackAlignment: number;
  readonly stackBias: number;
  /** The least that a stack frame holds. */
  readonly frameBytes: number;
  /** What belongs to a task, beyond what it does on every SPARC. */
  readonly controls: readonly Slot[];
  readonly floatControls: readonly Slot[];
}

interface Describer {
  readonly cpu: Cpu;
  readonly words: Int32Array;
  /** `words` as they are after a reset. */
  readonly reset: Int32Array;
}

export abstract class SparcPort implements Port {
  readonly wordBytes: 4 | 8;
  readonly stackAlignment: number;
  readonly maximumLevel = MAX_PIL;
  abstract readonly alwaysUsesFpu: boolean;
  protected readonly live: Int32Array;
  /** How many words of the block a register takes. */
  private readonly stride: number;
  private readonly globals: number;
  private readonly windows: number;
  private readonly outsBase: number;
  private readonly floats: number;
  private readonly controls: Int32Array;
  private readonly floatControls: Int32Array;
  private scratch: Describer | undefined;

  constructor(
    private readonly slots: SparcSlots,
    private readonly abi: Abi,
    buffer: ArrayBuffer,
    private readonly createCpu: (state: CpuState) => Cpu,
  ) {
    this.wordBytes = slots.wordBytes as 4 | 8;
    this.stackAlignment = abi.stackAlignment;
    this.live = new Int32Array(buffer, LIVE_CPU, slots.bytes / WORD);
    this.stride = slots.wordBytes / WORD;
    this.globals = slots.globalsOffset / WORD;
    this.windows = slots.windowsOffset / WORD;
    this.outsBase = at(slots.outsBase);
    this.floats = slots.floatsOffset / WORD;
    const { pc, npc, y, ccKind, ccA, ccB, outsBase, insBase, fsr, aexc, cexc, fcc, floatsDirty } = slots;
    this.controls = wordsOf([pc, npc, y, ccKind, ccA, ccB, outsBase, insBase, ...abi.controls]);
    this.floatControls = wordsOf([
      fsr,
      aexc,
      cexc,
      ...slots.deferredOperands,
      ...fcc,
      ...floatsDirty,
      ...abi.floatControls,
    ]);
  }

  abstract get level(): number;
  abstract set level(level: number);
  abstract leaveTrap(): Trap;
  /** Gives a new context its privileged state, with one window in use. */
  protected abstract prepare(state: Int32Array, level: number, usesFpu: boolean): void;
  protected abstract enterSupervisor(allowFpu: boolean): void;
  /** The first and the fifth word of an exception frame: the processor state, and which windows are in use. */
  protected abstract frameState(registers: TaskContext['registers']): [bigint, bigint];

  get callNumber(): number {
    return this.live[this.global(Global.call)]!;
  }

  get threadPointer(): number {
    return this.read(this.live, this.global(Global.threadPointer));
  }

  u32(index: number): number {
    return this.live[this.windowed(this.live, index)]! >>> 0;
  }

  word(index: number): number {
    return this.read(this.live, this.windowed(this.live, index));
  }

  high(index: number): number {
    return this.stride === 1 ? 0 : this.live[this.windowed(this.live, index) + 1]! >>> 0;
  }

  setResult(value: number): void {
    this.write(this.live, this.windowed(this.live, 0), value);
  }

  pc(context?: Context): number {
    return this.read(context ? context.state : this.live, at(this.slots.pc));
  }

  stackPointer(context?: Context): number {
    const state = context ? context.state : this.live;
    return this.read(state, this.windowed(state, SP)) + this.abi.stackBias;
  }

  newContext(): Context {
    const { slots } = this;
    const state = new Int32Array(this.live.length);
    return {
      state,
      integers: state.subarray(this.globals, this.windows + (WINDOWS * slots.windowBytes) / WORD),
      floats: state.subarray(this.floats, this.floats + (slots.doubles.length * TYPE_BYTES.f64) / WORD),
    };
  }

  initialize({ state }: Context, start: Start): void {
    state.set(this.describer.reset);
    this.selectWindow(state, 0);
    this.prepare(state, start.level, start.usesFpu);
    this.jump(state, start.routine);
    this.write(state, this.windowed(state, 0), start.first);
    this.write(state, this.windowed(state, 1), start.second);
    this.write(state, this.windowed(state, SP), this.frameBelow(start.stack) - this.abi.stackBias);
    this.write(state, this.global(Global.threadPointer), start.threadPointer);
  }

  save(context: Context): void {
    context.state.set(this.live);
  }

  restore({ state, integers }: Context): void {
    const { live, controls } = this;
    live.set(integers, this.globals);
    for (let i = 0; i < controls.length; i++) live[controls[i]!] = state[controls[i]!]!;
  }

  restoreFloats({ state, floats }: Context): void {
    const { live, floatControls } = this;
    live.set(floats, this.floats);
    for (let i = 0; i < floatControls.length; i++) live[floatControls[i]!] = state[floatControls[i]!]!;
  }

  divert(stub: number, entry: Entry, allowFpu: boolean): number {
    const { live } = this;
    const frame = this.frameBelow(entry.stack);
    this.enterSupervisor(allowFpu);
    this.jump(live, stub);
    this.write(live, this.global(Global.routine), entry.routine);
    this.write(live, this.global(Global.first), entry.first);
    this.write(live, this.global(Global.second), entry.second);
    this.write(live, this.global(Global.stack), frame - this.abi.stackBias);
    return frame;
  }

  skipInstruction(): void {
    this.jump(this.live, this.read(this.live, at(this.slots.npc)));
  }

  exceptionFrame(context: Context, { type }: Trap): bigint[] {
    const { registers, context: chain } = this.describe(context);
    const [state, inUse] = this.frameState(registers);
    const globals = Array.from({ length: BANK_SIZE }, (_, i) => registers[`g${i}`]!);
    const windows = Array.from({ length: WINDOWS - 1 }, (_, i) => {
      const window = chain.windows[i];
      return window ? [...window.locals, ...window.ins] : Array<bigint>(2 * BANK_SIZE).fill(0n);
    });
    const { pc, npc, y } = registers;
    return [state, pc!, npc!, BigInt(type), inUse, y!, ...globals, ...chain.outs, ...windows.flat()];
  }

  describe(context: Context): TaskContext {
    const { registers, context: chain } = this.cpuWith(context).view();
    return { registers, context: chain };
  }

  serialize(context: Context): SavedState {
    return this.cpuWith(context).save();
  }

  deserialize(part: string, saved: unknown): Context {
    const context = this.newContext();
    const { cpu, words } = this.describer;
    cpu.load(part, saved);
    context.state.set(words);
    return context;
  }

  protected read(state: Int32Array, index: number): number {
    const low = state[index]! >>> 0;
    return this.stride === 1 || state[index + 1] === 0 ? low : (state[index + 1]! >>> 0) * TWO_TO_32 + low;
  }

  protected write(state: Int32Array, index: number, value: number): void {
    state[index] = value;
    if (this.stride === 2) state[index + 1] = value >>> 0 === value ? 0 : Math.floor(value / TWO_TO_32);
  }

  /** One of the current window's outs, or, from `Bank.locals - Bank.outs` on, its locals. */
  protected windowed(state: Int32Array, index: number): number {
    return this.windows + (state[this.outsBase]! >> 2) + index * this.stride;
  }

  protected local(index: number): number {
    return this.windowed(this.live, Bank.locals - Bank.outs + index);
  }

  protected selectWindow(state: Int32Array, window: number): void {
    const { outsBase, insBase, windowBytes } = this.slots;
    state[at(outsBase)] = (window % WINDOWS) * windowBytes;
    state[at(insBase)] = ((window + 1) % WINDOWS) * windowBytes;
  }

  private jump(state: Int32Array, address: number): void {
    const pc = address - (address % INSTRUCTION_BYTES);
    this.write(state, at(this.slots.pc), pc);
    this.write(state, at(this.slots.npc), pc + INSTRUCTION_BYTES);
  }

  private global(index: number): number {
    return this.globals + index * this.stride;
  }

  private frameBelow(end: number): number {
    return end - (end % this.abi.stackAlignment) - this.abi.frameBytes;
  }

  /** A CPU that never runs. It lends its names for the registers, and its checks, to contexts. */
  private get describer(): Describer {
    if (this.scratch) return this.scratch;
    const words = new Int32Array(this.live.length);
    const cpu = this.createCpu(new CpuState(new DataView(words.buffer), 0));
    return (this.scratch = { words, cpu, reset: words.slice() });
  }

  /** Only what belongs to a task is taken, so that what is saved does not depend on when it was copied. */
  private cpuWith(context: Context): Cpu {
    const { cpu, words, reset } = this.describer;
    words.set(reset);
    words.set(context.integers, this.globals);
    words.set(context.floats, this.floats);
    for (const index of [...this.controls, ...this.floatControls]) words[index] = context.state[index]!;
    return cpu;
  }
}
