/** Why the guest is not running, in GDB's terms. */
import type { Ending } from '../../types.js';
import { hexByte } from './packets.js';

/** GDB's own numbers, which are not any host's. */
export const Signal = { int: 2, ill: 4, trap: 5, abrt: 6, emt: 7, fpe: 8, bus: 10, segv: 11, xcpu: 24 };

export interface Stop {
  readonly signal: number;
  readonly thread: number;
  /** A field of the stop reply, such as `watch:40001000`. */
  readonly reason?: string;
  /** Shown to the user first. */
  readonly message?: string;
  /** The program is gone. */
  readonly exitCode?: number;
}

/** What a resume applies to. */
export interface Scope {
  /** The thread to move by one instruction. */
  readonly step?: number;
  /** GDB believes that only this thread runs, and must hear of no other. */
  readonly only?: number;
}

export const HISTORY_BEGINS = 'replaylog:begin';
export const HISTORY_ENDS = 'replaylog:end';

/** By the manuals' names for traps, as a Unix would deliver them. */
const TRAP_SIGNALS: [RegExp, number][] = [
  [/not_aligned/, Signal.bus],
  [/^(data|instruction)_(access|store)|mmu/i, Signal.segv],
  [/^fp_exception|division/, Signal.fpe],
  [/illegal|privileged|disabled|unimplemented/, Signal.ill],
  [/tag_overflow/, Signal.emt],
];

export function signalFor(ending: Ending): number {
  if (ending.reason === 'exit') return Signal.trap;
  if (ending.reason === 'limit') return Signal.xcpu;
  const name = ending.report.trap?.name ?? '';
  return TRAP_SIGNALS.find(([pattern]) => pattern.test(name))?.[1] ?? Signal.abrt;
}

export function describeEnding(ending: Ending): string {
  return ending.reason === 'exit'
    ? `The guest exited with status ${ending.exitCode}.`
    : ending.report.message;
}

/** @param understood The features that the client has announced. Some reasons need one. */
export function stopReply(
  { signal, thread, reason, exitCode }: Stop,
  understood: ReadonlySet<string>,
): string {
  // A status that is a multiple of 256 must not look like success.
  if (exitCode !== undefined) return `W${hexByte(exitCode === 0 ? 0 : exitCode & 0xff || 0xff)}`;
  const isBreak = reason === 'swbreak' || reason === 'hwbreak';
  const field = isBreak ? (understood.has(`${reason}+`) ? `${reason}:;` : '') : reason ? `${reason};` : '';
  return `T${hexByte(signal)}${field}thread:${thread.toString(16)};`;
}
