/** GDB's threads. A task's number is its id. A CPU that has started and runs no task is a thread too, numbered from 1. */
import type { Board } from '../../board.js';
import type { GuestView } from '../guest-view.js';
import type { KernelView, TaskContext } from '../kernel-view.js';
import { summariseTasks } from '../task-report.js';

export interface ThreadInfo {
  readonly id: number;
  readonly name: string | null;
  readonly cpu: number | undefined;
  readonly details: string;
}

/** The threads of a board as it stands. Make another once the board has changed. */
export class Threads {
  readonly view: GuestView;
  readonly kernel: KernelView | undefined;
  /** For each CPU. */
  private readonly running: number[];
  private listed: ThreadInfo[] | undefined;

  constructor(readonly board: Board) {
    this.view = board.view();
    this.kernel = board.kernel();
    const executing = this.kernel?.summary().executing ?? [];
    this.running = this.view.cpus.map((_, cpu) => Number(executing[cpu] ?? 0) || cpu + 1);
  }

  get all(): ThreadInfo[] {
    return (this.listed ??= [...this.cpuThreads(), ...this.taskThreads()]);
  }

  get current(): number {
    return this.on(this.board.currentCpu);
  }

  on(cpu: number): number {
    return this.running[cpu]!;
  }

  /** A CPU's own number goes on meaning that CPU once it runs tasks. */
  cpuOf(thread: number): number | undefined {
    const cpu = thread >= 1 && thread <= this.running.length ? thread - 1 : this.running.indexOf(thread);
    return cpu < 0 ? undefined : cpu;
  }

  has(thread: number): boolean {
    return this.all.some(({ id }) => id === thread);
  }

  /** Undefined for a thread that does not exist. */
  contextOf(thread: number): TaskContext | undefined {
    const cpu = this.cpuOf(thread);
    return cpu === undefined ? this.kernel?.taskContext(thread) : this.view.cpus[cpu];
  }

  private get started(): number[] {
    return [...this.running.keys()].filter((cpu) => this.board.hasStarted(cpu));
  }

  private cpuThreads(): ThreadInfo[] {
    const bare = this.started.filter((cpu) => this.on(cpu) === cpu + 1);
    return bare.map((cpu) => ({ id: cpu + 1, name: `CPU ${cpu}`, cpu, details: '' }));
  }

  private taskThreads(): ThreadInfo[] {
    const tasks = this.kernel ? summariseTasks(this.kernel) : [];
    // GDB cannot show a thread that has no registers.
    const started = tasks.filter(({ id }) => this.contextOf(Number(id)));
    return started.map((task) => {
      const id = Number(task.id);
      const cpu = this.cpuOf(id);
      const place = cpu !== undefined && this.started.length > 1 ? `, on CPU ${cpu}` : '';
      const details = `${task.id}, priority ${task.priority}, ${task.status}${place}`;
      return { id, name: task.name?.trim() || null, cpu, details };
    });
  }
}

/** Tells whose each instruction is, quickly: only a new stack pointer can mean another thread. */
export class ThreadTracker {
  private readonly known: { pointer: number; thread: number }[] = [];

  constructor(private readonly board: Board) {}

  runs(thread: number, cpu: number): boolean {
    if (thread <= this.board.config.cpus) return thread === cpu + 1;
    const pointer = this.board.stackPointer(cpu);
    if (this.known[cpu]?.pointer !== pointer)
      this.known[cpu] = { pointer, thread: new Threads(this.board).on(cpu) };
    return this.known[cpu]!.thread === thread;
  }
}
