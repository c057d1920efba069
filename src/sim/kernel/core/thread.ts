/** A thread: a task, one of the executive's own threads, or the proxy of a task on another node. */
import * as v from 'valibot';
import type { WaitKind } from '../../debug/kernel-view.js';
import { count, fields, flag, integer, list, u32, type SavedState } from '../../engine/saved-state.js';
import { Mode } from '../abi/constants.js';
import type { Context, Port } from '../port.js';
import { objectFields } from './objects.js';
import type { ThreadQueue } from './thread-queues.js';

export const LOWEST_PRIORITY = 255;
/** How deep interrupts, signal handlers and hooks may nest in one thread. */
export const MAX_FRAMES = 64;

/** A thread with none of these is ready. */
export const State = { dormant: 1, suspended: 2, waiting: 4, zombie: 8, unopened: 16 } as const;

export const Life = {
  restarting: 1,
  terminating: 2,
  /** It runs the extensions of its restart or its end. */
  changing: 4,
  /** It holds the allocator's lock, so a change must wait. */
  protected: 8,
} as const;

export const THREAD_MODES = Mode.NO_PREEMPT | Mode.TIMESLICE | Mode.NO_ASR;

/** A call from the executive into the guest that is under way. */
export interface Frame {
  /** A `hook` runs with dispatching disabled. */
  kind: 'interrupt' | 'hook' | 'signal';
  /** What goes on when the call returns. */
  readonly context: Context;
  /** The stack pointer at which it returns. */
  stack: number;
  /** For a signal: the thread's modes before, and what was left of its time slice. */
  modes: number;
  sliceLeft: number;
}

const WAIT_KINDS = [
  ...(['semaphore', 'mutex', 'message', 'event', 'systemEvent', 'barrier'] as const),
  ...(['segment', 'period', 'time', 'join', 'reply', 'socket', 'other'] as const),
];

export const priorityField = integer(0, LOWEST_PRIORITY);
/** Any pointer or size that a guest may have passed. */
export const wordField = v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 64)), v.maxValue(2 ** 65));

const plainFields = {
  ...objectFields,
  isProxy: flag,
  control: u32,
  states: integer(0, 2 * State.unopened - 1),
  life: integer(0, 2 * Life.protected - 1),
  priority: priorityField,
  realPriority: priorityField,
  initialPriority: priorityField,
  modes: u32,
  initialModes: u32,
  sliceLeft: u32,
  usesFpu: flag,
  stackBase: u32,
  stackEnd: u32,
  threadPointer: u32,
  cpuCycles: count,
  cyclesAtReset: count,
  waitKind: v.picklist(WAIT_KINDS),
  waitObject: u32,
  waitValue: wordField,
  waitOptions: u32,
  waitBuffer: wordField,
  waitOut: wordField,
  hasResult: flag,
  result: wordField,
  events: u32,
  systemEvents: u32,
  signalHandler: wordField,
  signalModes: u32,
  signals: u32,
};

export const threadField = fields({
  ...plainFields,
  /** Null while the CPU has it. */
  context: v.unknown(),
  frames: list(
    fields({
      kind: v.picklist(['interrupt', 'hook', 'signal']),
      context: v.unknown(),
      stack: wordField,
      modes: u32,
      sliceLeft: u32,
    }),
    0,
    MAX_FRAMES,
  ),
});

export type SavedThread = v.InferOutput<typeof threadField>;

export class Thread {
  name = 0;
  global = false;
  isProxy = false;
  /** The address of its `Thread_Control`. */
  control = 0;
  states: number = State.dormant;
  life = 0;

  /** With inheritance and ceilings. */
  priority = LOWEST_PRIORITY;
  realPriority = LOWEST_PRIORITY;
  initialPriority = LOWEST_PRIORITY;
  /** `THREAD_MODES`. The interrupt level is in its context. */
  modes = 0;
  initialModes = 0;
  sliceLeft = 0;

  usesFpu = false;
  stackBase = 0;
  stackEnd = 0;
  threadPointer = 0;
  /** Up to its latest switch. */
  cpuCycles = 0;
  /** What it had used when the figures were last reset. */
  cyclesAtReset = 0;

  waitKind: WaitKind = 'other';
  /** An id, or 0. */
  waitObject = 0;
  /** These four are for the manager in which it waits. */
  waitValue = 0;
  waitOptions = 0;
  waitBuffer = 0;
  waitOut = 0;
  /** What the call in which it waited returns, until it runs again. */
  hasResult = false;
  result = 0;

  events = 0;
  systemEvents = 0;
  signalHandler = 0;
  signalModes = 0;
  signals = 0;

  frames: Frame[] = [];

  // The scheduler and the thread queues save these links, each in its own way.
  next: Thread = this;
  previous: Thread = this;
  queue: ThreadQueue | undefined = undefined;
  readonly owned: ThreadQueue[] = [];

  constructor(
    public id: number,
    readonly context: Context,
  ) {}

  static load(port: Port, { context, frames, ...plain }: SavedThread): Thread {
    const part = `executive.threads.${plain.id}`;
    const thread = new Thread(
      plain.id,
      context === null ? port.newContext() : port.deserialize(part, context),
    );
    Object.assign(thread, plain);
    thread.frames = frames.map((frame) => ({ ...frame, context: port.deserialize(part, frame.context) }));
    return thread;
  }

  get isPreemptible(): boolean {
    return (this.modes & Mode.NO_PREEMPT) === 0;
  }

  /** Whether directives can name it. */
  get isOpen(): boolean {
    return (this.states & (State.zombie | State.unopened)) === 0;
  }

  save(port: Port, isExecuting: boolean): SavedThread {
    const plain = Object.keys(plainFields).map((name) => [name, this[name as keyof typeof plainFields]]);
    const needsContext =
      !isExecuting && !this.isProxy && (this.states & (State.dormant | State.zombie)) === 0;
    const context: SavedState | null = needsContext ? port.serialize(this.context) : null;
    const frames = this.frames.map((frame) => ({ ...frame, context: port.serialize(frame.context) }));
    return { ...Object.fromEntries(plain), context, frames };
  }
}
