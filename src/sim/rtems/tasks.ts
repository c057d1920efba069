/** Names the task that a report is about. */
import type { Inspection } from '../debug/inspection.js';
import { printable } from '../debug/printable.js';
import type { CallFrame } from '../debug/unwind.js';
import { hex } from '../hex.js';
import type { FatalReport } from '../types.js';
import { RtemsKernel } from './kernel/kernel.js';
import { classicNameText } from './kernel/names.js';

export type Task = NonNullable<FatalReport['task']>;

/** The top byte of an object id: class 1, which is threads, of the internal, Classic or POSIX API. */
const THREAD_ID_KINDS = [0x09, 0x0a, 0x0b];
/** In every version, an object starts with two links, its id and its name. */
const OBJECT_WORDS = { id: 2, name: 3 };
const FRAMES_OF_THE_STACK_CHECKER = 16;

/** The task on a CPU, by the image's own type information. */
export function executingTask(guest: Inspection, cpu: number): Task | undefined {
  const thread = RtemsKernel.of(guest.image, guest.memory)?.executing(cpu);
  return thread?.id ? { id: hex(thread.id), name: thread.name } : undefined;
}

/** The task that RTEMS's default fatal handler printed. */
export function printedTask({ consoleText }: Inspection): Task | undefined {
  // RTEMS 5 prints a stray 08 before the id.
  const pattern =
    /^executing thread ID: 0x(?:08(?=[\da-f]{7}))?([\da-f]{1,8})\nexecuting thread name: (.*)$/gm;
  return lastTask(consoleText, pattern);
}

/** The task whose stack overflowed. The check runs during a switch, so this need not be the executing one. */
export function blamedTask(guest: Inspection, frames: readonly CallFrame[], name: bigint): Task {
  const printed = lastTask(guest.consoleText, /^task ID: 0x([\da-f]{1,8})\n.*\ntask name string: (.*)$/gm);
  if (printed) return printed;
  const id = threadIdInRegisters(guest, frames, Number(name));
  return { id: id === undefined ? null : hex(id), name: classicNameText(Number(BigInt.asUintN(32, name))) };
}

/** The quiet reporter prints nothing, but its callers still point at the thread. */
function threadIdInRegisters(
  { memory }: Inspection,
  frames: readonly CallFrame[],
  name: number,
): number | undefined {
  const registers = frames.slice(0, FRAMES_OF_THE_STACK_CHECKER).flatMap(({ window }) => window?.ins ?? []);
  for (const pointer of registers.map(Number)) {
    const id = memory.u32(pointer + OBJECT_WORDS.id * memory.wordBytes) ?? 0;
    const isThread = THREAD_ID_KINDS.includes(id >>> 24);
    if (isThread && memory.u32(pointer + OBJECT_WORDS.name * memory.wordBytes) === name) return id;
  }
  return undefined;
}

function lastTask(text: string, pattern: RegExp): Task | undefined {
  const [, id, name] = [...text.matchAll(pattern)].at(-1) ?? [];
  return id === undefined
    ? undefined
    : { id: hex(Number.parseInt(id, 16)), name: name ? printable(name) : null };
}
