/** Watches a run's calls, with a shadow stack for each task. Profiles and dynamic call graphs are read from it. */
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import { GuestMemory } from '../../debug/guest-memory.js';
import { Functions, type Routine } from '../functions.js';
import { MAX_STACK_DEPTH, MAX_STACKS, MAX_WATCHED_TASKS } from '../limits.js';
import type { Covered, Playback, Range } from '../playback.js';
import { type TaskName, watchKernel } from '../timeline/kernel-watch.js';
import { entry, type Work } from '../work.js';
import { type CallKind, Calls } from './graph.js';
import { type Ledger, ShadowStack, type Site, type StackNode } from './shadow-stack.js';

/** What ran on one stack: a task's, or a CPU's own where no task is known. */
export interface Thread {
  task: TaskName | null;
  readonly cpu: number | null;
  readonly stack: ShadowStack;
}

const MAX_CACHED_SITES = 1_000_000;

export class CallTracker implements Ledger {
  readonly calls = new Calls();
  readonly threads: Thread[] = [];
  range!: Covered;
  counting = false;
  private readonly sites = new Map<number, Site>();
  private readonly memory: GuestMemory;
  private nodes = 0;

  private constructor(
    private readonly playback: Playback,
    readonly functions: Functions,
  ) {
    this.memory = new GuestMemory(playback.board.view());
  }

  /** Stacks are followed from the board's start, so that they are whole when the range begins. */
  static *over(playback: Playback, range: Range): Work<CallTracker> {
    const tracker = new CallTracker(playback, yield* Functions.of(playback.program));
    tracker.attach();
    tracker.range = yield* playback.through(range, () => (tracker.counting = true));
    if (tracker.calls.isFull)
      playback.warning ??= `The run has over ${MAX_STACKS} different calls; later ones are left out.`;
    return tracker;
  }

  siteAt(address: number): Site {
    const known = this.sites.get(address);
    if (known) return known;
    if (this.sites.size === MAX_CACHED_SITES) this.sites.clear();
    const { disassembler } = this.playback.program;
    const word = this.memory.u32(address) ?? 0;
    const site = {
      control: disassembler.control(word),
      indirect: disassembler.target(word, address) === undefined,
      tail: disassembler.makesTailCall(this.memory.u32(address + INSTRUCTION_BYTES) ?? 0),
    };
    this.sites.set(address, site);
    return site;
  }

  /** Beyond the limits, a routine counts towards its caller. */
  childOf(parent: StackNode, routine: Routine): StackNode {
    const known = parent.children.get(routine);
    if (known) return known;
    if (parent.depth >= MAX_STACK_DEPTH || this.nodes >= MAX_STACKS) return parent;
    this.nodes++;
    const child = node(routine, parent.depth + 1);
    parent.children.set(routine, child);
    return child;
  }

  get hasAllStacks(): boolean {
    return this.nodes < MAX_STACKS;
  }

  called(from: Routine, to: Routine, kind: CallKind): void {
    if (this.counting) this.calls.add(from, to, kind);
  }

  private attach(): void {
    const { board, program } = this.playback;
    const { trapName } = board.view();
    const ofCpus = Array.from({ length: board.config.cpus }, (_, cpu) => this.addThread(null, cpu));
    const current = ofCpus.map(({ stack }) => stack);
    const ofTasks = new Map<number, Thread>();

    board.probes.onRun((cpu, address, count) => current[cpu]!.run(address, count));
    board.probes.onSkip((cpu, count) => current[cpu]!.count(count));
    board.probes.onTrap(({ cpu, type, pc }) =>
      current[cpu]!.trap(this.functions.standIn(`(${trapName(type)})`), pc),
    );
    watchKernel(board, program, {
      switched: (_cycle, cpu, task) => {
        board.probes.deliverRuns();
        const hasRoom = ofTasks.has(task.id) || ofTasks.size < MAX_WATCHED_TASKS;
        const thread = hasRoom ? entry(ofTasks, task.id, () => this.addThread(task, null)) : ofCpus[cpu]!;
        if (hasRoom) thread.task = task;
        current[cpu] = thread.stack;
      },
    });
  }

  private addThread(task: TaskName | null, cpu: number | null): Thread {
    const thread = { task, cpu, stack: new ShadowStack(node(this.functions.standIn('(root)'), 0), this) };
    this.threads.push(thread);
    return thread;
  }
}

function node(routine: Routine, depth: number): StackNode {
  return { routine, depth, children: new Map(), instructions: 0 };
}
