/**
 * CPUs, events and interrupts on one timeline.
 *
 * Where a run is cut must never matter. So whatever acts between two instructions is in `settle`, which does nothing
 * the second time, and every cause for it to act ends the CPU's budget at once.
 */
import type { Halt } from '../debug/guest-view.js';
import type { Moment, Outcome } from '../types.js';
import { Bus } from './bus.js';
import { Clock, LAST_CYCLE } from './clock.js';
import type { Policy } from './code-cache.js';
import { cpuOwner, type Cpu, type CpuHost, type CpuType } from './cpu.js';
import type { InterruptController } from './device.js';
import { EventQueue, type ScheduledEvent } from './events.js';
import { Executor } from './executor.js';
import type { Memory } from './memory.js';
import { Probes } from './probes.js';

/**
 * At each multiple of this many instructions the system looks for idle and halt loops. Returning this often also
 * lets V8 swap in the optimised form of a hot loop, which it does only on entry.
 */
const INSPECTION_INTERVAL = 2 ** 18;
/**
 * A guest that has idled is likely to idle again after its next interrupt. So the system looks again after this much
 * work, and after twice as much each time that it finds no loop.
 */
const FIRST_LOOK = 2000;
/** `keepGoing` is asked after this many instructions' worth of work. */
const WORK_BETWEEN_POLLS = 100_000;
/** What a pass of the run loop and a call of a helper cost, in instructions' worth. */
const WORK_PER_HELPER = 100;
const WORK_PER_PASS = 200;

/** `waiting` is a CPU that has not run since reset; no interrupt wakes it. */
export type Power = 'running' | 'down' | 'waiting';

export interface Limits {
  readonly instructions: number;
  readonly cycle: number;
  readonly moment: Moment | undefined;
  readonly runsPolls: boolean;
}

export interface SystemHooks {
  onEvent(event: ScheduledEvent): void;
  /** The current CPU is about to execute the instruction at a breakpoint. */
  onBreakpoint(): void;
  /** A CPU has ended a power-down. */
  onWake(cpu: number): void;
  /** Whether an event is due that wakes a CPU or ends the run, whatever the interrupt masks say. */
  awaitsEvent(): boolean;
}

export class System implements CpuHost {
  readonly bus: Bus;
  readonly executor: Executor;
  readonly cpus: readonly Cpu[];
  readonly probes: Probes;
  readonly events = new EventQueue();
  /**
   * By number. A handler finds its CPU, `executor.current`, already at the following instruction, and may change any
   * of its state. If it might have unmasked an interrupt, it calls `checkInterrupts`.
   */
  readonly pseudoInstructions = new Map<number, () => void>();
  power: Power[];
  interrupts: InterruptController | undefined;
  halt: Halt | undefined;
  /** Set to end the run after the current instruction. */
  private pauseWanted = false;
  private spinSuspected = false;
  /** Cycles for which the CPU has stalled in this pass. They stand for the host's work. */
  private stalled = 0;
  /** The one running CPU was seen to loop in place, and nothing has happened since. */
  private spinning = false;
  private workBetweenLooks = FIRST_LOOK;
  private workUntilLook = FIRST_LOOK;

  constructor(
    type: CpuType,
    cpuCount: number,
    memory: Memory,
    readonly clock: Clock,
    policy: Policy,
    private readonly hooks: SystemHooks,
  ) {
    this.bus = new Bus(memory);
    this.executor = new Executor(
      type.isa,
      memory,
      this.bus,
      cpuCount,
      policy,
      (cpu) => this.cpus[cpu]!.helpers,
    );
    this.cpus = this.executor.states.map((state, index) => type.create(index, state, this));
    this.probes = new Probes(this.executor, memory, clock, this.cpus);
    this.interrupts = this.cpus[0]!.interrupts;
    this.power = this.cpus.map((_, index) => (index === 0 ? 'running' : 'waiting'));
  }

  /** When the system next has something to do, or undefined while a CPU has work. */
  get idleUntil(): number | undefined {
    return this.spinning || this.clock.state.awake === 0 ? this.events.nextCycle : undefined;
  }

  now(): number {
    return this.clock.cycleAfter(this.executor.executed);
  }

  schedule(owner: string, tag: number, cycle: number): void {
    const due = Math.min(Math.max(Math.ceil(cycle), this.now() + 1), LAST_CYCLE);
    if (due < this.events.nextCycle) this.executor.cut();
    this.events.schedule({ cycle: due, owner, tag });
  }

  cancel(owner: string, tag: number): void {
    this.events.cancel(owner, tag);
  }

  setInterruptLevel(cpu: number, level: number): void {
    this.cpus[cpu]!.setInterruptLevel(level);
    if (level > 0 && this.cpus[cpu]!.acceptedInterrupt() > 0) this.executor.cut();
  }

  setPower(cpu: number, power: Power): void {
    if (this.power[cpu] === power) return;
    this.power[cpu] = power;
    this.spinSuspected ||= power === 'down';
    if (power === 'running') this.hooks.onWake(cpu);
    this.executor.cut();
  }

  stop(halt: Halt): void {
    this.halt ??= halt;
    this.executor.cut();
  }

  pause(): void {
    this.pauseWanted = true;
    this.executor.cut();
  }

  checkInterrupts(): void {
    this.executor.cut();
  }

  /** For a pseudo-instruction that takes this many more cycles. What falls due meanwhile happens after it. */
  stall(cycles: number): void {
    const { clock, executor } = this;
    clock.state.cycle += Math.min(cycles, LAST_CYCLE - this.now());
    executor.setTime(clock.state);
    executor.shorten(cycles * clock.state.awake);
    this.stalled += cycles;
  }

  checkSpin(): void {
    this.spinSuspected = true;
    this.executor.cut();
  }

  powerDown(): void {
    this.setPower(this.executor.current, 'down');
  }

  enterErrorMode(): void {
    this.stop({ kind: 'errorMode', cpu: this.executor.current });
  }

  pseudoInstruction(number: number): (() => void) | undefined {
    return this.pseudoInstructions.get(number);
  }

  /** Call after changing the board from outside. */
  disturb(): void {
    this.spinning = false;
    this.probes.beforeRun();
    this.settle();
  }

  run(limits: Limits, keepGoing: () => boolean): Outcome {
    const { clock } = this;
    let mayBeSpinning = this.spinning;
    this.executor.code.weighSharing();
    this.probes.beforeRun();
    this.settle();
    for (let work = 0; ; work += WORK_PER_PASS) {
      const outcome = this.outcome(limits);
      if (outcome) return outcome;
      if (work >= WORK_BETWEEN_POLLS) {
        if (!keepGoing()) return 'yielded';
        work = 0;
      }
      const { moment } = limits;
      const { instructions, awake } = clock.state;
      const momentCycle = moment && instructions >= moment.instructions ? moment.cycle : Infinity;
      const until = Math.min(this.events.nextCycle, limits.cycle, momentCycle);
      if (awake === 0) {
        if (until === Infinity) return 'idle';
        clock.state.cycle = Math.min(until, LAST_CYCLE);
        this.settle();
        continue;
      }

      const lastInstruction = Math.min(limits.instructions, moment?.instructions ?? Infinity);
      const budget = Math.min(clock.budgetUntil(until), lastInstruction - instructions);
      const skipped = mayBeSpinning || this.workUntilLook <= 0 ? this.skipSpin(budget, limits.runsPolls) : 0;
      if (skipped === Infinity) return 'idle';
      const executed =
        skipped > 0 ? 0 : this.execute(Math.min(budget, this.untilInspection(), this.workUntilLook));
      if (executed === undefined) continue;
      const done = executed && executed + WORK_PER_HELPER * this.executor.helperCalls;
      work += done + this.stalled;
      this.stalled = 0;
      this.workUntilLook -= done;
      clock.retire(skipped + executed);
      if (skipped > 0) this.probes.skipped(skipped);
      this.probes.afterwards(false);
      mayBeSpinning = this.spinSuspected || this.untilInspection() === INSPECTION_INTERVAL;
      this.spinSuspected = false;
      if (mayBeSpinning && this.isHalted()) this.stop({ kind: 'haltLoop', cpu: this.executor.current });
      this.settle();
    }
  }

  private outcome({ instructions, cycle, moment }: Limits): Outcome | undefined {
    const { state } = this.clock;
    const paused = this.pauseWanted;
    const probed = this.probes.stopWanted;
    this.pauseWanted = this.probes.stopWanted = false;
    if (this.halt || state.cycle >= LAST_CYCLE) return 'stopped';
    if (probed) return 'probe';
    if (paused) return 'console';
    if (
      moment &&
      state.instructions >= moment.instructions &&
      (state.cycle >= moment.cycle || state.awake > 0)
    ) {
      return 'moment';
    }
    if (state.instructions >= instructions) return 'instructions';
    return state.cycle >= cycle ? 'simulatedNs' : undefined;
  }

  /** Returns how many instructions ran, or undefined if a probe ends the run before the first. */
  private execute(budget: number): number | undefined {
    const { executor, probes } = this;
    executor.setTime(this.clock.state);
    if (!executor.atBreakpoint && !probes.stepping) return executor.run(this.withinTime(budget));
    probes.beforeInstruction();
    if (probes.stopWanted) return undefined;
    this.hooks.onBreakpoint();
    executor.step();
    return 1;
  }

  /** Returns how many instructions it has passed over, or Infinity if the loop would never end. */
  private skipSpin(budget: number, runsPolls: boolean): number {
    const spin = this.executor.findSpin();
    const canSkip = spin && !spin.hasBreakpoint && !this.probes.stepping && !(spin.polls && runsPolls);
    const isAlone = this.clock.state.awake === 1;
    this.workBetweenLooks =
      canSkip && isAlone ? FIRST_LOOK : Math.min(2 * this.workBetweenLooks, INSPECTION_INTERVAL);
    this.workUntilLook = this.workBetweenLooks;
    if (!canSkip) return 0;
    // A loop that could count as a halt must meet the same inspections as if it had run.
    const mayHalt = this.cpus[this.executor.current]!.interruptsMasked && !spin.readsMemory;
    this.spinning = isAlone && !mayHalt;
    const span = mayHalt ? Math.min(budget, this.untilInspection()) : budget;
    if (span === Infinity) return span;
    const laps = Math.floor(this.withinTime(span) / spin.period);
    if (laps > 0) spin.skip(laps);
    return laps * spin.period;
  }

  private withinTime(budget: number): number {
    return Math.min(budget, this.clock.budgetUntil(LAST_CYCLE));
  }

  private untilInspection(): number {
    // The mask is exact for any safe integer, and the remainder of a double is slow.
    return INSPECTION_INTERVAL - (this.clock.state.instructions & (INSPECTION_INTERVAL - 1));
  }

  /** Whether every CPU has interrupts off and will never do anything again. */
  private isHalted(): boolean {
    const { executor, power } = this;
    const { current } = executor;
    const isDeaf = (cpu: Cpu, index: number): boolean =>
      power[index] === 'waiting' || (cpu.interruptsMasked && cpu.acceptedInterrupt() === 0);
    if (!this.cpus.every(isDeaf) || this.hooks.awaitsEvent()) return false;
    const halted = power.every((state, index) => {
      if (state !== 'running') return true;
      executor.select(index);
      return executor.findSpin()?.readsMemory === false;
    });
    executor.select(current);
    return halted;
  }

  private fire(event: ScheduledEvent): void {
    const cpu = this.cpus.find((candidate, index) => candidate.onEvent && cpuOwner(index) === event.owner);
    if (cpu) cpu.onEvent!(event.tag);
    else this.hooks.onEvent(event);
  }

  /** Fires the events that are due, wakes CPUs, passes the turn on and takes an interrupt. */
  private settle(): void {
    const { clock, events, executor, power, cpus } = this;
    for (let event; !this.halt && (event = events.takeDue(clock.state.cycle));) {
      this.spinning = false;
      this.fire(event);
      this.probes.reportAccesses();
    }
    if (this.halt) return;

    let awake = 0;
    for (let index = 0; index < cpus.length; index++) {
      if (power[index] === 'down' && cpus[index]!.acceptedInterrupt() > 0) this.setPower(index, 'running');
      if (power[index] === 'running') awake++;
    }
    clock.setAwake(awake);
    if (awake === 0) return;

    if (power[executor.current] !== 'running' || clock.state.turnLeft === 0) {
      let next = executor.current;
      do next = (next + 1) % cpus.length;
      while (power[next] !== 'running');
      executor.select(next);
      clock.startTurn();
    }

    const cpu = cpus[executor.current]!;
    const level = cpu.acceptedInterrupt();
    if (level === 0) return;
    executor.enterTrap(cpu.interruptTrap(level));
    this.interrupts?.acknowledge(executor.current, level);
    this.probes.afterwards(true);
    // The acknowledgement may have wider effects, such as a new level for another CPU.
    this.settle();
  }
}
