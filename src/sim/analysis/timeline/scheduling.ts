/** Follows the tasks and CPUs through a kernel's events, and turns what it sees into spans. */
import { MAX_WATCHED_TASKS } from '../limits.js';
import { entry } from '../work.js';
import type { KernelListener, Site, TaskFacts, TaskName } from './kernel-watch.js';
import type { Activity, Inversion, InversionCause, Role, Section, Share, SpanSink } from './spans.js';

type OpenSection = Pick<Section, 'start' | 'task'> & { from: Site | undefined };

interface CpuState {
  task: Tracked | undefined;
  interruptsOff: OpenSection | undefined;
  dispatchOff: OpenSection | undefined;
  readonly interrupts: { start: number; interrupt: number }[];
}

type Shares<Why> = Map<string, Share<Why>>;
type OpenInversion = Pick<Inversion, 'start' | 'task' | 'holder' | 'cause' | 'lock'> & {
  behind: Shares<Role>;
};
type Phase = 'running' | 'ready' | 'wakeUp' | 'waiting' | 'idle';

interface Tracked {
  facts: TaskFacts;
  cpu: number | undefined;
  phase: Phase;
  since: number;
  /** The facts when the phase began. */
  began: TaskFacts;
  /** By CPU, as it is not yet known which one the task will get. */
  behind: Map<number, Shares<Activity>>;
  inversion: OpenInversion | undefined;
}

/** Longer chains of holders are cycles. */
const MAX_HOLDERS = 64;

/** As in RTEMS, a smaller number is a higher priority. */
export class Scheduling implements Required<KernelListener> {
  /** More tasks were alive at one time than are followed. */
  overflowed = false;
  private readonly cpus: CpuState[];
  private readonly tasks = new Map<number, Tracked>();
  /** Those that want a CPU or a lock. */
  private readonly waiting = new Set<Tracked>();
  private finished = false;
  private usesSeveralCpus = false;

  constructor(
    cpus: number,
    private now: number,
    private readonly emit: SpanSink,
  ) {
    this.cpus = Array.from({ length: cpus }, () => ({
      task: undefined,
      interruptsOff: undefined,
      dispatchOff: undefined,
      interrupts: [],
    }));
  }

  hasTask(cpu: number): boolean {
    return this.cpus[cpu]!.task !== undefined;
  }

  spread(): void {
    this.usesSeveralCpus = true;
  }

  changed(cycle: number, facts: TaskFacts): void {
    if (!this.advance(cycle)) return;
    const known = this.tasks.get(facts.id);
    const task = known ?? this.track(facts);
    if (!task) return;
    const woken = known?.facts.state === 'blocked';
    task.facts = facts;
    if (task.inversion?.cause === 'lock' && task.inversion.lock?.key !== facts.lock?.key)
      this.endInversion(task);
    this.place(task, woken);
  }

  switched(cycle: number, cpu: number, facts: TaskFacts): void {
    this.changed(cycle, facts);
    const state = this.cpus[cpu]!;
    const [from, to] = [state.task, this.tasks.get(facts.id)];
    if (this.finished || from === to) return;
    for (const task of this.waiting) if (task.inversion?.cause !== 'lock') this.endInversion(task);
    state.task = to;
    if (from) this.move(from, undefined);
    if (!to) return;
    // A task that migrates may be chosen here before its old CPU has chosen another.
    if (to.cpu !== undefined) this.cpus[to.cpu]!.task = undefined;
    this.move(to, cpu);
  }

  section(cycle: number, cpu: number, kind: Section['kind'], opens: boolean, site?: Site): void {
    if (!this.advance(cycle)) return;
    const state = this.cpus[cpu]!;
    const open = state[kind];
    if (opens) state[kind] ??= { start: this.now, task: state.task?.facts, from: site };
    else state[kind] = undefined;
    if (opens || !open) return;
    // A helper that only masks or unmasks says nothing, unless one call of it holds the whole section.
    const { from, ...rest } = open;
    const [fromPc, toPc] = [from, site].map((it) =>
      from?.caller === site?.caller ? it?.pc : (it?.caller ?? it?.pc),
    );
    this.emit({ kind, cpu, ...rest, end: this.now, fromPc, toPc });
  }

  interrupt(cycle: number, cpu: number, interrupt: number, entered: boolean): void {
    if (!this.advance(cycle)) return;
    const { interrupts } = this.cpus[cpu]!;
    const open = entered ? undefined : interrupts.pop();
    if (entered) interrupts.push({ start: this.now, interrupt });
    if (open) this.emit({ kind: 'interrupt', cpu, ...open, end: this.now });
  }

  /** Closes what is open, and takes no more events. */
  ended(cycle: number): void {
    if (!this.advance(cycle)) return;
    this.finished = true;
    const rest = { end: this.now, unfinished: true };
    for (const task of this.tasks.values()) {
      this.endInversion(task, true);
      this.endPhase(task, undefined, true);
    }
    this.cpus.forEach((state, cpu) => {
      for (const open of state.interrupts) this.emit({ kind: 'interrupt', cpu, ...open, ...rest });
      for (const kind of ['interruptsOff', 'dispatchOff'] as const) {
        if (!state[kind]) continue;
        const { start, task, from } = state[kind];
        this.emit({ kind, cpu, start, task, ...rest, fromPc: from?.caller ?? from?.pc, toPc: undefined });
      }
    });
  }

  private track(facts: TaskFacts): Tracked | undefined {
    if (this.tasks.size >= MAX_WATCHED_TASKS) return void (this.overflowed = true);
    const task: Tracked = {
      facts,
      began: facts,
      cpu: undefined,
      phase: 'idle',
      since: this.now,
      behind: new Map(),
      inversion: undefined,
    };
    this.tasks.set(facts.id, task);
    return task;
  }

  private move(task: Tracked, cpu: number | undefined): void {
    this.endPhase(task, cpu, false);
    task.cpu = cpu;
    this.place(task, false);
  }

  /** Begins the phase that the task's facts call for, unless it is in it. */
  private place(task: Tracked, woken: boolean): void {
    const { facts, cpu } = task;
    let phase: Phase = facts.lock ? 'waiting' : 'idle';
    if (facts.state === 'ready') phase = woken || task.phase === 'wakeUp' ? 'wakeUp' : 'ready';
    if (cpu !== undefined) phase = 'running';
    if (phase !== task.phase) {
      this.endPhase(task, undefined, task.phase === 'wakeUp');
      Object.assign(task, { phase, since: this.now, began: facts });
    }
    if (facts.lock || phase === 'ready' || phase === 'wakeUp') this.waiting.add(task);
    else if (this.waiting.delete(task)) this.endInversion(task);
    if (facts.state === 'dormant' && cpu === undefined) this.tasks.delete(facts.id);
  }

  /** @param nextCpu The CPU that the task gets. */
  private endPhase(task: Tracked, nextCpu: number | undefined, unfinished: boolean): void {
    const { phase: kind, began } = task;
    const common = { start: task.since, end: this.now, task: began, ...(unfinished && { unfinished }) };
    if (kind === 'running') this.emit({ kind, ...common, cpu: task.cpu! });
    if (kind === 'ready') this.emit({ kind, ...common });
    if (kind === 'waiting') this.emit({ kind, ...common, lock: began.lock! });
    if (kind === 'wakeUp')
      this.emit({ kind, ...common, behind: longestFirst(task.behind.get(nextCpu ?? 0)) });
    task.phase = 'idle';
    task.behind.clear();
  }

  private endInversion(task: Tracked, unfinished = false): void {
    const { inversion } = task;
    if (!inversion) return;
    task.inversion = undefined;
    const behind = longestFirst(inversion.behind);
    this.emit({ kind: 'inversion', ...inversion, end: this.now, behind, ...(unfinished && { unfinished }) });
  }

  /** Charges the time since the last event to whatever the waiting tasks were behind. False after the end. */
  private advance(cycle: number): boolean {
    const cycles = cycle - this.now;
    if (this.finished || cycles <= 0) return !this.finished;
    for (const task of this.waiting) {
      if (task.facts.lock) this.chargeLockWait(task, cycles);
      else this.chargeReadyWait(task, cycles);
    }
    this.now = cycle;
    return true;
  }

  private chargeReadyWait(task: Tracked, cycles: number): void {
    if (task.phase === 'wakeUp') {
      (this.usesSeveralCpus ? this.cpus : this.cpus.slice(0, 1)).forEach((state, cpu) =>
        charge(
          entry(task.behind, cpu, () => new Map()),
          state.task?.facts,
          activityOf(state),
          cycles,
        ),
      );
    }
    // With several CPUs, affinities and separate schedulers may keep a task off one for good reason.
    const [state] = this.cpus as [CpuState];
    const holder = this.usesSeveralCpus ? undefined : state.task?.facts;
    if (!holder || holder.realPriority <= task.facts.priority) return this.endInversion(task);
    // That much belongs to every wake-up.
    const activity = activityOf(state);
    if (activity === 'running') {
      const cause = causeOf(holder, task.facts);
      task.inversion ??= { start: this.now, task: task.facts, holder, cause, behind: new Map() };
    }
    const isKernel = activity === 'interrupt';
    if (task.inversion)
      charge(task.inversion.behind, isKernel ? undefined : holder, isKernel ? 'kernel' : 'holder', cycles);
  }

  private chargeLockWait(task: Tracked, cycles: number): void {
    const { facts } = task;
    const holders = this.holdersOf(facts);
    const lower = holders.find((holder) => holder.facts.realPriority > facts.priority);
    if (lower) {
      const holder = lower.facts;
      task.inversion ??= {
        start: this.now,
        task: facts,
        holder,
        cause: 'lock',
        lock: facts.lock,
        behind: new Map(),
      };
    }
    const last = holders.at(-1);
    if (task.inversion) charge(task.inversion.behind, ...(last ? this.roleOf(task, last) : KERNEL), cycles);
  }

  /** The task that holds the lock, the one that it waits for in turn, and so on. */
  private holdersOf({ lock }: TaskFacts): Tracked[] {
    const holders: Tracked[] = [];
    for (let holder = lock && this.tasks.get(lock.owner); holder && holders.length < MAX_HOLDERS;) {
      holders.push(holder);
      holder = holder.facts.lock && this.tasks.get(holder.facts.lock.owner);
    }
    return holders;
  }

  private roleOf(waiter: Tracked, holder: Tracked): Blame {
    if (holder.cpu !== undefined)
      return this.cpus[holder.cpu]!.interrupts.length > 0 ? KERNEL : [holder.facts, 'holder'];
    if (holder.facts.state !== 'ready') return [holder.facts, 'holderBlocked'];
    const running = this.cpus
      .filter(({ task }) => task)
      .sort((a, b) => b.task!.facts.priority - a.task!.facts.priority);
    const [lowest] = running;
    if (!lowest || waiter.cpu !== undefined || lowest.interrupts.length > 0) return KERNEL;
    const { facts } = lowest.task!;
    // One that the holder is about to displace is on its way out.
    if (facts.priority > holder.facts.priority && facts.preemptible) return KERNEL;
    return [facts, facts.priority > waiter.facts.priority ? 'lowerTask' : 'higherTask'];
  }
}

type Blame = [task: TaskName | undefined, why: Role];
const KERNEL: Blame = [undefined, 'kernel'];

function activityOf({ interrupts, interruptsOff, dispatchOff }: CpuState): Activity {
  if (interrupts.length > 0) return 'interrupt';
  if (interruptsOff) return 'interruptsOff';
  return dispatchOff ? 'dispatchOff' : 'running';
}

function causeOf(running: TaskFacts, waiter: TaskFacts): InversionCause {
  if (running.priority <= waiter.priority) return 'raisedPriority';
  return running.preemptible ? 'notDispatched' : 'nonPreemptive';
}

function charge<Why extends string>(
  shares: Shares<Why>,
  task: TaskName | undefined,
  why: Why,
  cycles: number,
): void {
  entry(shares, `${task?.id} ${why}`, () => ({ task, why, cycles: 0 })).cycles += cycles;
}

function longestFirst<Why>(shares: Shares<Why> | undefined): Share<Why>[] {
  return [...(shares?.values() ?? [])].sort((a, b) => b.cycles - a.cycles);
}
