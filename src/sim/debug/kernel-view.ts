/** What a kernel holds, as plain data. The built-in executive and the reader of real RTEMS both give this. */
import type { CallContext } from './guest-view.js';

export const OBJECT_CLASSES = [
  'semaphores',
  'messageQueues',
  'barriers',
  'timers',
  'periods',
  'partitions',
  'regions',
  'ports',
  'extensions',
] as const;

export type ObjectClass = (typeof OBJECT_CLASSES)[number];

export type WaitKind =
  | 'semaphore'
  | 'mutex'
  | 'message'
  | 'event'
  | 'systemEvent'
  | 'barrier'
  | 'segment'
  | 'period'
  /** A delay, or a time of day. */
  | 'time'
  /** The end of another task. */
  | 'join'
  /** Another node's answer. */
  | 'reply'
  | 'socket'
  /** These three are POSIX's, on real RTEMS. */
  | 'condition'
  | 'readWriteLock'
  | 'signal'
  | 'other';

export interface WaitView {
  kind: WaitKind;
  /** The object's id, if it has one. */
  object: string | null;
  /** Its name, and the id of the task that holds it. A mutex of real RTEMS's C library has these but no id. */
  name?: string | null;
  owner?: string | null;
  /** Clock ticks until the wait times out. Null if it never does, or if that is not known. */
  timeoutTicks: number | null;
  /** The events that are wanted. */
  events?: string;
}

/** `suspended` is a task that is only suspended: one that also waits is `blocked`. */
export type TaskState = 'running' | 'ready' | 'blocked' | 'suspended' | 'dormant' | 'zombie';

/** Ids and addresses are `0x…` strings; an id has eight digits. Null is for what cannot be known. */
export interface TaskView {
  id: string;
  name: string | null;
  state: TaskState;
  suspended: boolean;
  /** With inheritance and ceilings. */
  priority: number;
  realPriority: number;
  preemptible: boolean;
  /** The CPU that runs it. */
  cpu: number | null;
  pc: string | null;
  waitsFor: WaitView | null;
  /** `usedBytes` is the most that was ever in use, where that can be told, and else what is in use now. */
  stack: { base: string; sizeBytes: number; pointer: string | null; usedBytes: number | null };
  cpuTimeNs: number | null;
}

export interface ObjectView {
  id: string;
  name: string | null;
  /** The id of the task that holds a mutex or owns a period. */
  owner: string | null;
  /** Task ids, in the order in which they would be served. */
  waiters: string[];
  /** What is special to the class, such as a semaphore's `count`. */
  details: Record<string, string | number | boolean | null>;
}

export interface KernelSummary {
  kind: 'executive' | 'rtems';
  /** Null before the clock driver's state can be read. */
  ticks: number | null;
  /** For each CPU, the id of the task that it runs. */
  executing: (string | null)[];
}

/** Where a task that is not on a CPU will go on. */
export interface TaskContext {
  /** By the API's names. Those that the kernel does not save are absent. */
  readonly registers: Readonly<Record<string, bigint>>;
  /** For a backtrace. It holds the windows that are not yet on the task's stack. */
  readonly context: CallContext;
}

/** Reads a board's kernel as it is now. Nothing here changes the guest. */
export interface KernelView {
  summary(): KernelSummary;
  /** In order of id, the kernel's own tasks included. */
  tasks(): TaskView[];
  objects(objectClass: ObjectClass): ObjectView[];
  /** Undefined for a task that a CPU runs, whose registers are the CPU's, and for an unknown id. */
  taskContext(id: number): TaskContext | undefined;
}

export interface TaskName {
  readonly id: number;
  readonly name: string | null;
  readonly priority: number;
  readonly realPriority: number;
  readonly preemptible: boolean;
}

/** Told of the built-in executive's scheduling as it happens. `cycle` is exact; `board.moment` may lag. */
export interface KernelObserver {
  /** `from` is undefined for the first task. */
  switched?(cycle: number, from: TaskName | undefined, to: TaskName): void;
  readied?(cycle: number, task: TaskName): void;
  /** The task is no longer ready. `object` is an id, or 0. */
  blocked?(cycle: number, task: TaskName, why: WaitKind | 'suspended' | 'deleted', object: number): void;
  /** Also for a change of its real priority, or of whether it is preemptible. */
  priorityChanged?(cycle: number, task: TaskName): void;
  /** A span in which no task switch can happen begins or ends: an interrupt, an extension, or the task's wish. */
  dispatchDisabled?(cycle: number, disabled: boolean): void;
  /** An interrupt's service begins or ends. They nest. */
  interrupt?(cycle: number, vector: number, entered: boolean): void;
}
