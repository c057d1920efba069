/** Runs one CPU at a time for an exact number of instructions. */
import type { Bus } from './bus.js';
import type { ClockState } from './clock.js';
import { CodeCache, type Policy } from './code-cache.js';
import { CpuState, LOAD_HELPER, SPIN_HELPER, type Helper } from './cpu.js';
import { decode } from './decoder.js';
import type { InstructionSet } from './instruction-set.js';
import { AT_NEXT_ARRIVAL } from './interpreter.js';
import { Control, CPU_STATE_LIMIT, LIVE_CPU, Request } from './layout.js';
import type { Memory } from './memory.js';
import { Observe } from './observation.js';
import { Exit } from './protocol.js';
import { TYPE_BYTES } from './wasm/encoding.js';

/** Idle and halt loops are short; longer ones are not worth the look. */
const MAX_SPIN_INSTRUCTIONS = 16;

/** Helpers are far slower than instructions, so a `run` ends early after this many calls. */
const MAX_HELPER_CALLS = 1000;

/** A loop that changes nothing from one lap to the next. */
export interface Spin {
  readonly period: number;
  /** A write to memory or a change in a device could end it. */
  readonly readsMemory: boolean;
  readonly polls: boolean;
  /** Skipping laps would miss a breakpoint. */
  readonly hasBreakpoint: boolean;
  /** Leaves the CPU as it is after this many whole laps. */
  skip(laps: number): void;
}

/** Where a board's instructions ran, and why not in translated code. Skipped loops are in none of them. */
export interface Tally {
  translated: number;
  /** Interpreted, because they had not run often enough to be translated. */
  cold: number;
  /** Interpreted, after translated code left for a trap, a device, a helper or a store that the host must see. */
  rarePath: number;
  /** Interpreted, because an event or the end of a turn was too near for translated code. */
  nearEvent: number;
  /** Interpreted, because the engine option, a probe or the CPU's mode asks for it. */
  interpreterOnly: number;
  /** How often each of the host's functions was called. */
  helpers: Record<string, number>;
}

export class Executor {
  readonly code: CodeCache;
  readonly states: readonly CpuState[];
  /** The CPU that runs. */
  current = 0;
  /** In the latest `run`. */
  helperCalls = 0;
  private total = 0;
  private interpreterOnly = 0;
  private readonly helperTotals = new Map<string, { calls: number }>();
  private readonly bytes: Buffer;
  private readonly view: DataView;
  /** Present during the trial of a lap, in which helpers have no effect. */
  private trial: { polls: boolean; needsHelper: boolean } | undefined;

  constructor(
    private readonly isa: InstructionSet,
    memory: Memory,
    private readonly bus: Bus,
    cpuCount: number,
    private readonly policy: Policy,
    helpersOf: (cpu: number) => Readonly<Record<string, Helper>>,
  ) {
    this.view = memory.view;
    this.bytes = Buffer.from(memory.wasm.buffer);
    this.states = Array.from(
      { length: cpuCount },
      (_, cpu) => new CpuState(memory.view, cpu ? parked(cpu) : LIVE_CPU),
    );
    const helpers = isa.helpers.map((name) => [name, this.bind(name, helpersOf)]);
    this.code = new CodeCache(isa, memory, Object.fromEntries(helpers), policy, () => this.cut());
  }

  get pc(): number {
    return this.states[this.current]!.get(this.isa.pc);
  }

  /** Instructions that the `run` under way has started. Helpers see an exact count. */
  get executed(): number {
    return this.read(Control.granted) - this.read(Control.budget);
  }

  get tally(): Tally {
    const { total, interpreterOnly } = this;
    const by = (mode: number): number =>
      Number(this.view.getBigUint64(Control.interpretedBy + mode * TYPE_BYTES.i64, true));
    const [cold, rarePath, nearEvent] = [by(AT_NEXT_ARRIVAL), by(Exit.step), by(Exit.finish)];
    const translated = total - cold - rarePath - nearEvent - interpreterOnly;
    const helpers = Object.fromEntries([...this.helperTotals].map(([name, { calls }]) => [name, calls]));
    return { translated, cold, rarePath, nearEvent, interpreterOnly, helpers };
  }

  get atBreakpoint(): boolean {
    return this.code.hasBreakpoint(this.pc);
  }

  private get inRareMode(): boolean {
    const { rareMode } = this.isa;
    return rareMode !== undefined && (this.states[this.current]!.get(rareMode.slot) & rareMode.mask) !== 0;
  }

  private get traces(): boolean {
    return (this.read(Control.observe) & Observe.trace) !== 0;
  }

  /** Takes `Observe` bits. */
  observe(bits: number): void {
    this.code.prepareToObserve(bits);
    this.write(Control.observe, bits);
  }

  select(cpu: number): void {
    if (cpu === this.current) return;
    this.move(this.current, parked(this.current));
    this.move(cpu, LIVE_CPU);
    this.current = cpu;
  }

  /** Tells instructions that read the clock where the next `run` or `step` starts. */
  setTime({ cycle, phase, awake }: ClockState): void {
    this.view.setFloat64(Control.cycle, cycle, true);
    this.write(Control.phase, phase);
    this.write(Control.awake, awake);
  }

  /** Returns how many instructions ran: fewer than `budget` after `cut`, or at a breakpoint. */
  run(budget: number): number {
    this.grant(budget);
    this.helperCalls = 0;
    while (this.read(Control.budget) > 0) {
      if (this.policy === 'interpret' || this.inRareMode || this.traces) this.interpret();
      else this.code.core.run();
      const request = this.read(Control.request);
      this.write(Control.request, Request.none);
      if (request === Request.breakpoint) break;
      if (request === Request.translate) this.code.onHot(this.pc);
    }
    const { executed } = this;
    this.total += executed;
    this.grant(0);
    return executed;
  }

  /** Runs one instruction, even at a breakpoint. */
  step(): void {
    this.grant(1);
    this.write(Control.stepOver, 1);
    this.code.core.interpret(Exit.finish);
    this.write(Control.stepOver, 0);
    this.grant(0);
  }

  /** Ends the `run` under way after the current instruction. */
  cut(): void {
    this.write(Control.granted, this.executed);
    this.write(Control.budget, 0);
  }

  /** Ends the `run` under way this many instructions sooner, or after the current one. */
  shorten(instructions: number): void {
    const budget = this.read(Control.budget);
    const taken = Math.max(Math.min(instructions, budget), 0);
    this.write(Control.granted, this.read(Control.granted) - taken);
    this.write(Control.budget, budget - taken);
  }

  enterTrap(trap: number): void {
    this.code.core.enterTrap(trap);
  }

  /** Finds out, by a trial that leaves no trace, whether the CPU loops in place. */
  findSpin(): Spin | undefined {
    const live = this.bytes.subarray(LIVE_CPU, LIVE_CPU + this.isa.stateBytes);
    const start = Buffer.from(live);
    const observed = this.read(Control.observe);
    this.write(Control.observe, 0);
    // The first lap may still overwrite what earlier code left, such as the condition codes.
    const first = this.tryLap();
    const afterLap = Buffer.from(live);
    const second = first && this.tryLap();
    const repeats = second && second.period === first.period && afterLap.equals(live);
    live.set(start);
    this.write(Control.observe, observed);
    if (!repeats) return undefined;
    const skip = (laps: number): void => {
      if (observed & Observe.coverage) this.coverLaps(Math.min(laps, 2));
      live.set(afterLap);
    };
    return { ...second, skip };
  }

  private interpret(): void {
    const before = this.executed;
    this.code.core.interpret(Exit.finish);
    this.interpreterOnly += this.executed - before;
  }

  private coverLaps(laps: number): void {
    const observed = this.read(Control.observe);
    this.write(Control.observe, Observe.coverage);
    for (let lap = 0; lap < laps; lap++) this.tryLap();
    this.write(Control.observe, observed);
  }

  private bind(name: string, helpersOf: (cpu: number) => Readonly<Record<string, Helper>>): Helper {
    const byCpu: Helper[] = [];
    const total = { calls: 0 };
    this.helperTotals.set(name, total);
    return (first, second) => {
      const helper = (byCpu[this.current] ??= helpersOf(this.current)[name]!);
      if (this.trial) return this.tryHelper(name, helper, first, second);
      total.calls++;
      // While tracing, the host looks after each helper, as it may have changed the interrupt mask.
      if (++this.helperCalls === MAX_HELPER_CALLS || this.traces) this.cut();
      return helper(first, second) ?? 0;
    };
  }

  private tryHelper(name: string, helper: Helper, first: number, second: number): number {
    const polls = name === LOAD_HELPER && helper(first, second) === 0;
    this.trial!.polls ||= polls;
    this.trial!.needsHelper ||= !polls && name !== SPIN_HELPER;
    return 0;
  }

  private tryLap(): Omit<Spin, 'skip'> | undefined {
    const start = this.pc;
    const trial = { polls: false, needsHelper: false };
    let readsMemory = false;
    let hasBreakpoint = false;
    for (let period = 1; period <= MAX_SPIN_INSTRUCTIONS; period++) {
      const word = this.code.fetch(this.pc);
      if (word === undefined) return undefined;
      const { memory, readsClock } = decode(this.isa, word);
      if (memory === 'store' || readsClock) return undefined;
      readsMemory ||= memory === 'load';
      hasBreakpoint ||= this.atBreakpoint;
      this.tryStep(trial);
      if (trial.needsHelper) return undefined;
      if (this.pc === start) return { period, readsMemory, polls: trial.polls, hasBreakpoint };
    }
    return undefined;
  }

  private tryStep(trial: Executor['trial']): void {
    this.trial = trial;
    this.bus.trial = true;
    this.step();
    this.trial = undefined;
    this.bus.trial = false;
  }

  private move(cpu: number, origin: number): void {
    const state = this.states[cpu]!;
    this.bytes.copyWithin(origin, state.origin, state.origin + this.isa.stateBytes);
    state.origin = origin;
  }

  private grant(budget: number): void {
    this.write(Control.granted, budget);
    this.write(Control.budget, budget);
  }

  private read(address: number): number {
    return this.view.getInt32(address, true);
  }

  private write(address: number, value: number): void {
    this.view.setInt32(address, value, true);
  }
}

function parked(cpu: number): number {
  return LIVE_CPU + (cpu + 1) * CPU_STATE_LIMIT;
}
