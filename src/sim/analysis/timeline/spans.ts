/** What a timeline is made of. Times are cycles. */
import type { Lock, TaskName } from './kernel-watch.js';

/** What a CPU did while a task waited. */
export type Activity = 'running' | 'interrupt' | 'interruptsOff' | 'dispatchOff';

/** How a share of a wait for a lock was spent. */
export type Role =
  /** The holder ran. */
  | 'holder'
  /** The holder itself was blocked. */
  | 'holderBlocked'
  /** The holder was kept waiting by a task that is less important than the waiter. */
  | 'lowerTask'
  | 'higherTask'
  /** An interrupt, or the switch away from the waiter. */
  | 'kernel';

export interface Share<Why> {
  readonly task: TaskName | undefined;
  readonly why: Why;
  cycles: number;
}

export type InversionCause =
  /** The waiter wanted a lock that a less important task held. */
  | 'lock'
  /** A less important task ran at an inherited or ceiling priority. */
  | 'raisedPriority'
  | 'nonPreemptive'
  /** A less important task ran on, though nothing forbade a switch. */
  | 'notDispatched';

interface Times {
  readonly start: number;
  readonly end: number;
  /** It had not come to its proper end when the watching stopped, or its task ceased to be ready. */
  readonly unfinished?: boolean;
}

export interface Section extends Times {
  readonly kind: 'interruptsOff' | 'dispatchOff';
  readonly cpu: number;
  readonly task: TaskName | undefined;
  /** The instructions that opened and closed it. */
  readonly fromPc: number | undefined;
  readonly toPc: number | undefined;
}

export interface WakeUp extends Times {
  readonly kind: 'wakeUp';
  readonly task: TaskName;
  readonly behind: readonly Share<Activity>[];
}

export interface Inversion extends Times {
  readonly kind: 'inversion';
  readonly task: TaskName;
  readonly holder: TaskName;
  readonly cause: InversionCause;
  readonly lock?: Lock;
  readonly behind: readonly Share<Role>[];
}

/** From the entry of an interrupt until a CPU reaches a symbol. */
export interface Response extends Times {
  readonly kind: 'response';
  readonly interrupt: number;
  readonly symbol: string;
}

export type Span =
  | Section
  | WakeUp
  | Inversion
  | Response
  | (Times & { readonly kind: 'running'; readonly cpu: number; readonly task: TaskName })
  /** Ready without having been woken: preempted, or just started. */
  | (Times & { readonly kind: 'ready'; readonly task: TaskName })
  | (Times & { readonly kind: 'waiting'; readonly task: TaskName; readonly lock: Lock })
  | (Times & { readonly kind: 'interrupt'; readonly cpu: number; readonly interrupt: number });

/** Takes each span when it ends. */
export type SpanSink = (span: Span) => void;

/** Nothing limits such an inversion to the holder's critical section. */
export function isUnbounded({ cause, behind }: Inversion): boolean {
  return cause === 'notDispatched' || behind.some(({ why }) => why === 'lowerTask');
}
