/** A thread's storage: its stack, with its thread-local data above, and the stack checker's marks. */
import { alignDown } from './address-space.js';
import type { Kernel } from './kernel.js';
import type { Thread } from './thread.js';

/** The checker fills a new stack with this. Its lowest bytes must keep it. */
const UNUSED_BYTE = 0xa5;
const UNUSED_WORD = 0xa5a5_a5a5;
const GUARD_BYTES = 16;

export function setStorage(
  { config, port, space }: Kernel,
  thread: Thread,
  base: number,
  size: number,
): void {
  const alignment = Math.max(config.tls_alignment, port.stackAlignment);
  thread.stackBase = base;
  thread.threadPointer = Math.max(alignDown(base + size, alignment), base);
  thread.stackEnd = Math.max(alignDown(thread.threadPointer - config.tls_size, port.stackAlignment), base);
  if (config.stack_checker) space.fill(base, thread.stackEnd - base, UNUSED_BYTE);
}

/** Gives the thread the thread-local data and the context with which it starts. */
export function prepareToStart({ config, port, space }: Kernel, thread: Thread, level: number): void {
  const { threadPointer, usesFpu } = thread;
  const data = threadPointer - config.tls_size;
  space.fill(data, config.tls_size, 0);
  space.copy(data, config.tls_data, config.tls_data_size);
  const entry = { routine: config.thread_handler, first: thread.control, second: 0, stack: thread.stackEnd };
  port.initialize(thread.context, { ...entry, threadPointer, level, usesFpu });
}

export function isStackBlown({ config, space }: Kernel, thread: Thread, pointer: number): boolean {
  if (pointer < thread.stackBase || pointer > thread.stackEnd) return true;
  if (!config.stack_checker) return false;
  for (let offset = 0; offset < GUARD_BYTES; offset += 4) {
    if (space.u32(thread.stackBase + offset) !== UNUSED_WORD) return true;
  }
  return false;
}

/** The stack pointer of the thread's own code, also while an interrupt handler runs on another stack. */
export function stackPointerOf({ port, threads }: Kernel, thread: Thread): number {
  const interrupted = thread.frames.find(({ kind }) => kind === 'interrupt');
  return port.stackPointer(
    interrupted?.context ?? (thread === threads.executing ? undefined : thread.context),
  );
}

/** With the checker, the most that was ever in use. Without it, what is in use now. */
export function stackUsed({ config, space }: Kernel, thread: Thread, pointer: number): number {
  const size = thread.stackEnd - thread.stackBase;
  const now = Math.min(Math.max(thread.stackEnd - pointer, 0), size);
  if (!config.stack_checker || !space.isRam(thread.stackBase, size)) return now;
  const unused = space.readBytes(thread.stackBase, size).findIndex((byte) => byte !== UNUSED_BYTE);
  return Math.max(unused < 0 ? 0 : size - unused, now);
}
