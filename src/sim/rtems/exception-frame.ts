/** The state that RTEMS saves when a SPARC V8 takes an unexpected trap. */
import type { CallContext, RegisterWindow } from '../debug/guest-view.js';
import type { Inspection } from '../debug/inspection.js';
import type { TaskContext } from '../debug/kernel-view.js';
import { isTrapPsr, STACK, WINDOW_WORDS, windowFrom } from '../debug/unwind.js';

export interface ExceptionFrame {
  readonly trapType: number;
  /** As the trapped code saw them, except `psr`, which is the handler's. */
  readonly registers: Record<string, bigint>;
  /** The trapped code. */
  readonly context: CallContext;
}

const WINDOWS = 8;
const PSR_CWP = 0x1fn;
/** RTEMS adds 0x100 to the type of a synchronous trap. */
const VECTORS = 0x200n;
const TRAP_TYPE = 0xffn;

/** `CPU_Exception_frame` of RTEMS 6, in words. It starts with PSR, PC, nPC, trap, WIM and Y. */
const FRAME_6 = { globals: 6, outs: 14, windows: 22, words: 134 };
/**
 * `CPU_Interrupt_frame`, in words. Only assembly code uses it, so debug information lacks it. After an exception in
 * 4.11 and 5, its `pc` has been stepped past the trapped instruction.
 */
const INTERRUPT_FRAME = { psr: 24, pc: 25, npc: 26, g1: 27, g7: 33, outs: 34, y: 42, trapPc: 43, words: 44 };

/** Tells the layouts apart by their content, so it needs no symbols. Undefined if neither fits. */
export function readExceptionFrame(
  guest: Inspection,
  cpu: number,
  address: number,
): ExceptionFrame | undefined {
  // RTEMS's sparc64 port never raises this source.
  if (guest.view.wordBytes !== 4) return guest.view.executive && readExecutiveFrameV9(guest, address);
  return readFrame5(guest, cpu, address) ?? readFrame6(guest, address);
}

/** It is laid out like RTEMS 6's, with TSTATE for the PSR and CANRESTORE for the WIM. */
function readExecutiveFrameV9({ memory }: Inspection, address: number): ExceptionFrame | undefined {
  const words = memory.words(address, FRAME_6.words);
  if (!words) return undefined;
  const [tstate = 0n, pc = 0n, npc = 0n, trap = 0n, canrestore = 0n, y = 0n] = words;
  if (trap >= VECTORS || canrestore >= WINDOWS - 1) return undefined;
  const windows = Array.from({ length: Number(canrestore) + 1 }, (_, index) =>
    windowFrom(words.slice(FRAME_6.windows + index * WINDOW_WORDS)),
  );
  const outs = words.slice(FRAME_6.outs, FRAME_6.windows);
  const globals = numbered('g', words.slice(FRAME_6.globals, FRAME_6.outs));
  return {
    trapType: Number(trap),
    registers: { pc, npc, tstate, canrestore, y, ...globals, ...windowRegisters(outs, windows[0]) },
    context: { pc: Number(pc), outs, windows },
  };
}

function readFrame6({ view, memory }: Inspection, address: number): ExceptionFrame | undefined {
  const words = memory.words(address, FRAME_6.words);
  if (!words) return undefined;
  const [psr = 0n, pc = 0n, npc = 0n, trap = 0n, wim = 0n, y = 0n] = words;
  if (trap >= VECTORS || !isTrapPsr(view, psr)) return undefined;

  const saved = Array.from({ length: WINDOWS - 1 }, (_, index) =>
    windowFrom(words.slice(FRAME_6.windows + index * WINDOW_WORDS)),
  );
  // All windows but the handler's are saved, also those beyond the invalid one, which are stale.
  const trapped = Number(psr & PSR_CWP) + 1;
  const invalid = saved.findIndex(
    (_, index) => index > 0 && (Number(wim) >> ((trapped + index) % WINDOWS)) & 1,
  );
  const windows = invalid < 0 ? saved : saved.slice(0, invalid);
  const outs = words.slice(FRAME_6.outs, FRAME_6.windows);
  const globals = numbered('g', words.slice(FRAME_6.globals, FRAME_6.outs));
  return {
    trapType: Number(trap & TRAP_TYPE),
    registers: { pc, npc, psr, wim, y, ...globals, ...windowRegisters(outs, windows[0]) },
    context: { pc: Number(pc), outs, windows },
  };
}

/** The exception frame holds only the vector and the address of an interrupt frame. */
function readFrame5(guest: Inspection, cpu: number, address: number): ExceptionFrame | undefined {
  const [trap, frame] = guest.memory.words(address, 2) ?? [];
  if (trap === undefined || trap >= VECTORS) return undefined;
  const words = guest.memory.words(Number(frame), INTERRUPT_FRAME.words);
  if (!words || !isTrapPsr(guest.view, words[INTERRUPT_FRAME.psr]!)) return undefined;

  // The handler points its %fp at the frame. The windows beyond that one are the trapped code's.
  const chain = guest.unwinder.windows(guest.view.cpus[cpu]!.context);
  const handler = chain.findIndex(({ ins }) => ins[STACK] === frame);
  const windows = handler < 0 ? [] : chain.slice(handler + 1);
  const pc = words[INTERRUPT_FRAME.trapPc]!;
  const { registers, context } = interruptedCode(words, windows);
  return {
    trapType: Number(trap & TRAP_TYPE),
    registers: { ...registers, pc, npc: registers.pc! },
    context: { ...context, pc: Number(pc) },
  };
}

/** The code that an interrupt stopped, once its window has been flushed, which is to the start of the frame. */
export function readInterruptFrame({ view, memory }: Inspection, address: number): TaskContext | undefined {
  const words = memory.words(address, INTERRUPT_FRAME.words);
  return words && isTrapPsr(view, words[INTERRUPT_FRAME.psr]!)
    ? interruptedCode(words, [windowFrom(words)])
    : undefined;
}

function interruptedCode(words: readonly bigint[], windows: readonly RegisterWindow[]): TaskContext {
  const outs = words.slice(INTERRUPT_FRAME.outs, INTERRUPT_FRAME.y);
  const pc = words[INTERRUPT_FRAME.pc]!;
  return {
    registers: {
      pc,
      npc: words[INTERRUPT_FRAME.npc]!,
      psr: words[INTERRUPT_FRAME.psr]!,
      y: words[INTERRUPT_FRAME.y]!,
      ...numbered('g', [0n, ...words.slice(INTERRUPT_FRAME.g1, INTERRUPT_FRAME.g7 - 1)]),
      g7: words[INTERRUPT_FRAME.g7]!,
      ...windowRegisters(outs, windows[0]),
    },
    context: { pc: Number(pc), outs, windows },
  };
}

function numbered(prefix: string, values: readonly bigint[]): Record<string, bigint> {
  return Object.fromEntries(values.map((value, index) => [`${prefix}${index}`, value]));
}

export function windowRegisters(
  outs: readonly bigint[],
  window: RegisterWindow | undefined,
): Record<string, bigint> {
  return {
    ...numbered('o', outs),
    ...numbered('l', window?.locals ?? []),
    ...numbered('i', window?.ins ?? []),
  };
}
