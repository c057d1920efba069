/** The events of a kernel's scheduling, the same for real RTEMS and for the built-in executive. */
import type { Board } from '../../board.js';
import type { TaskName } from '../../debug/kernel-view.js';
import type { Program } from '../program.js';
import { watchExecutive } from './executive-watch.js';
import { watchRtems } from './rtems-watch.js';

export type { TaskName };
export type KernelKind = 'rtems' | 'executive';

/** Something that a task waits for and another owns. */
export interface Lock {
  /** Tells locks apart, also those without an id. */
  readonly key: number;
  readonly id: string | null;
  readonly name: string | null;
  readonly owner: number;
}

export interface TaskFacts extends TaskName {
  /** A task that a CPU runs is `ready`. One that has not started, or has ended, is `dormant`. */
  readonly state: 'ready' | 'blocked' | 'dormant';
  readonly lock?: Lock;
}

/** An instruction that opens or closes a critical section. */
export interface Site {
  readonly pc: number;
  /** If it is in a small leaf function: the call of that. */
  readonly caller?: number;
}

export interface KernelListener {
  changed?(cycle: number, task: TaskFacts): void;
  switched?(cycle: number, cpu: number, task: TaskFacts): void;
  section?(
    cycle: number,
    cpu: number,
    kind: 'interruptsOff' | 'dispatchOff',
    opens: boolean,
    site?: Site,
  ): void;
  interrupt?(cycle: number, cpu: number, interrupt: number, entered: boolean): void;
  /** The kernel has more than one CPU. */
  spread?(): void;
  /** The kernel is shutting down. */
  ended?(cycle: number): void;
}

/** Tells first of the tasks as they are now. Returns undefined if the image has no kernel that can be read. */
export function watchKernel(
  board: Board,
  program: Program,
  listener: KernelListener,
): KernelKind | undefined {
  if (watchExecutive(board, listener)) return 'executive';
  return watchRtems(board, program.image, listener) ? 'rtems' : undefined;
}

export const NO_KERNEL =
  'The image has no kernel whose tasks can be read. That takes real RTEMS with its debug information, ' +
  'or the built-in executive.';
