/** Turns a fatal source and code into words, by following what the code points at. */
import type { TrapRecord } from '../debug/guest-view.js';
import type { Inspection } from '../debug/inspection.js';
import { printable } from '../debug/printable.js';
import type { CallFrame } from '../debug/unwind.js';
import { hex } from '../hex.js';
import type { FatalReport, TrapReport } from '../types.js';
import { readExceptionFrame } from './exception-frame.js';
import { codeName, coreErrorMeaning, heapErrorName, Source, sourceName } from './fatal-names.js';
import { panicText } from './panic.js';
import { blamedTask } from './tasks.js';
import { rtemsVersion, type Termination } from './termination.js';

/** What a source adds to a report. */
export interface Cause extends Partial<
  Pick<FatalReport, 'codeName' | 'trap' | 'assertion' | 'task' | 'exceptionFrame'>
> {
  readonly message: string;
  /** Where the failure began, if that is not on the way to where the CPU stopped. */
  readonly frames?: readonly CallFrame[];
}

/** @param frames The call chain of the stopped CPU. */
export function explainTermination(
  guest: Inspection,
  termination: Termination,
  frames: readonly CallFrame[],
): Cause {
  const { source, code } = termination;
  const origin = sourceName(source) ?? `source ${hex(source)}`;
  if (code === undefined) return { message: `Fatal error from ${origin}.` };
  const followed = followCode(guest, termination, code, frames);
  if (followed) return followed;

  const name = codeName(source, Number(code), rtemsVersion(guest));
  const meaning = source === Source.CORE ? coreErrorMeaning(Number(code)) : undefined;
  if (meaning) return { codeName: name, message: `Fatal error ${name}: ${meaning}.` };
  return { codeName: name, message: `Fatal error from ${origin} with code ${name ?? guest.hex(code)}.` };
}

function followCode(
  guest: Inspection,
  { source, cpu }: Termination,
  code: bigint,
  frames: readonly CallFrame[],
): Cause | undefined {
  switch (source) {
    case Source.ASSERT:
      return failedAssertion(guest, Number(code));
    case Source.EXCEPTION:
      return unexpectedTrap(guest, cpu, Number(code));
    case Source.HEAP:
      return heapError(guest, Number(code));
    case Source.PANIC: {
      const text = panicText(guest, frames, code);
      return text === undefined ? undefined : panic(text);
    }
    case Source.STACK_CHECKER: {
      const task = blamedTask(guest, frames, code);
      const name = task.name?.trim() ?? task.id;
      return {
        task,
        message: `The stack checker found that ${name ? `task ${name}` : 'a task'} overflowed its stack.`,
      };
    }
    case Source.INVALID_HEAP_FREE:
      return { message: `free() was given ${guest.hex(code)}, which is not an allocated block.` };
    case Source.SPURIOUS_INTERRUPT:
      return { message: `Interrupt ${code} arrived, and has no handler.` };
    default:
      return undefined;
  }
}

export function panic(text: string): Cause {
  return { message: `Panic: ${printable(text.trim().replace(/\r?\n/g, ' '))}` };
}

function failedAssertion({ memory }: Inspection, address: number): Cause | undefined {
  // rtems_assert_context: file, line, function, expression.
  const fields = memory.words(address, 4);
  const [file, , name, expression] = (fields ?? []).map((pointer) => {
    const text = memory.string(Number(pointer));
    return text === undefined ? undefined : printable(text);
  });
  if (file === undefined) return undefined;
  const line = memory.u32(address + memory.wordBytes)! | 0;
  const subject = expression === undefined ? 'An assertion' : `Assertion "${expression}"`;
  return {
    assertion: { file, line, function: name ?? null, expression: expression ?? null },
    message: `${subject} failed at ${file}:${line}${name ? ` in ${name}` : ''}.`,
  };
}

function heapError(guest: Inspection, address: number): Cause | undefined {
  // Heap_Error_context: heap, block, reason.
  const [heap, block] = guest.memory.words(address, 2) ?? [];
  const name = heapErrorName(guest.memory.u32(address + 2 * guest.memory.wordBytes) ?? -1);
  if (heap === undefined || block === undefined || !name) return undefined;
  return {
    codeName: name,
    message: `${name} at block ${guest.hex(block)} of the heap at ${guest.hex(heap)}.`,
  };
}

function unexpectedTrap(guest: Inspection, cpu: number, address: number): Cause | undefined {
  const frame = readExceptionFrame(guest, cpu, address);
  if (!frame) return undefined;
  const { lastFault } = guest.view.cpus[cpu]!;
  const { pc } = frame.context;
  const trap =
    lastFault?.pc === pc && lastFault.type === frame.trapType ? lastFault : { type: frame.trapType, pc };
  return {
    message: `Unexpected ${describeTrap(guest, trap)}.`,
    trap: reportTrap(guest, trap),
    exceptionFrame: reportRegisters(guest, frame.registers),
    frames: guest.unwinder.frames(frame.context),
  };
}

export function describeTrap(guest: Inspection, { type, pc, address }: TrapRecord): string {
  const access = address === undefined ? '' : ` on address ${guest.hex(address)}`;
  return `trap ${hex(type, 2)} (${guest.view.trapName(type)})${access} at ${guest.place(pc)}`;
}

export function reportTrap(guest: Inspection, { type, pc, address }: TrapRecord): TrapReport {
  return {
    type: hex(type, 2),
    name: guest.view.trapName(type),
    pc: guest.hex(pc),
    ...(address !== undefined && { address: guest.hex(address) }),
  };
}

export function reportRegisters(
  guest: Inspection,
  registers: Readonly<Record<string, bigint>>,
): Record<string, string> {
  return Object.fromEntries(Object.entries(registers).map(([name, value]) => [name, guest.hex(value)]));
}
