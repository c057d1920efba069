/**
 * What generated code notes down for probes, and the host's side of it. Only a board that is observed runs an
 * interpreter with this code in it, so the others pay nothing.
 */
import { NO_ADDRESS, type FunctionWriter } from './ir/function-writer.js';
import type { Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES, RUN_LOG, RUN_LOG_BYTES, type Layout } from './layout.js';

/** The bits of `Control.observe`. */
export const Observe = {
  coverage: 1,
  /** Logs the runs, and ends the budget after a trap or a change of the interrupt mask. Nothing is translated. */
  trace: 2,
} as const;

/** The bits of an instruction's byte in the coverage map. */
export const Covered = { ran: 1, taken: 2, notTaken: 4 } as const;

/** A run is logged as its first address and the one after its last. The log's first entry is never used. */
const RUN_BYTES = 8;
const RUN_END = 4;

const control = (out: FunctionWriter, word: number): Value => out.load('i32', NO_ADDRESS, word);

export function ifObserving(out: FunctionWriter, what: number, body: () => void): void {
  out.if(control(out, Control.observe).and(what), body);
}

/** As `Executor.cut` does. */
export function cutBudget(out: FunctionWriter): void {
  out.store(
    'i32',
    NO_ADDRESS,
    Control.granted,
    control(out, Control.granted).sub(control(out, Control.budget)),
  );
  out.store('i32', NO_ADDRESS, Control.budget, 0);
}

export function markCovered(out: FunctionWriter, { coverageMap }: Layout, offset: Value, bit: number): void {
  const index = offset.shrU(Math.log2(INSTRUCTION_BYTES));
  out.store('u8', index, coverageMap, out.load('u8', index, coverageMap).or(bit));
}

/** Adds the instruction at `pc`, which has been paid for, to the log. */
export function logInstruction(out: FunctionWriter, pc: Value): void {
  const last = control(out, Control.lastRun);
  const startsRun = out
    .load('i32', last, RUN_LOG + RUN_END)
    .ne(pc)
    .or(last.eq(0));
  out.if(startsRun, () => {
    out.assign(last, last.add(RUN_BYTES));
    out.store('i32', NO_ADDRESS, Control.lastRun, last);
    out.store('i32', last, RUN_LOG, pc);
    out.if(last.eq(RUN_LOG_BYTES - RUN_BYTES), () => cutBudget(out));
  });
  out.store('i32', last, RUN_LOG + RUN_END, pc.add(INSTRUCTION_BYTES));
}

/** Empties the log, and returns the address of the last instruction in it. */
export function takeRuns(
  memory: DataView,
  visit: (address: number, count: number) => void,
): number | undefined {
  const last = memory.getUint32(Control.lastRun, true);
  memory.setUint32(Control.lastRun, 0, true);
  let end: number | undefined;
  for (let entry = RUN_LOG + RUN_BYTES; entry <= RUN_LOG + last; entry += RUN_BYTES) {
    const start = memory.getUint32(entry, true);
    end = memory.getUint32(entry + RUN_END, true);
    visit(start, (end - start) / INSTRUCTION_BYTES);
  }
  return end === undefined ? end : end - INSTRUCTION_BYTES;
}

/** Returns the trap that has been entered since the last call, if any. */
export function takeTrap(memory: DataView): { type: number; pc: number } | undefined {
  const noted = memory.getUint32(Control.trapPlusOne, true);
  memory.setUint32(Control.trapPlusOne, 0, true);
  return noted === 0 ? undefined : { type: noted - 1, pc: memory.getUint32(Control.trapPc, true) };
}

export function noteTrap(out: FunctionWriter, trap: Value, pc: Value): void {
  out.store('i32', NO_ADDRESS, Control.trapPlusOne, trap.add(1));
  out.store('i32', NO_ADDRESS, Control.trapPc, pc);
  cutBudget(out);
}
