/** Where a thread that is not on a CPU will go on. */
import type { GuestValue } from '../../debug/guest-value.js';
import type { Inspection } from '../../debug/inspection.js';
import type { TaskContext } from '../../debug/kernel-view.js';
import { INSTRUCTION_BYTES, RETURN_OFFSET, SparcCode } from '../../debug/sparc-code.js';
import { STACK, WINDOW_WORDS, windowFrom } from '../../debug/unwind.js';
import { readInterruptFrame, windowRegisters } from '../exception-frame.js';
import type { Thread } from './thread.js';

const OUTS = ['o0', 'o1', 'o2', 'o3', 'o4', 'o5', 'o6_sp', 'o7'];
const OTHERS = ['g1', 'g2', 'g3', 'g4', 'g5', 'g6', 'g7', 'psr'];
/** Between an interrupt's handler and the switch there is only the dispatcher, which may have a helper. */
const MAX_DISPATCHER_FRAMES = 3;

export function savedContext(guest: Inspection, thread: Thread): TaskContext | undefined {
  const switched = switchedContext(guest, thread);
  return switched && (preemptedContext(guest, switched) ?? switched);
}

/** `Context_Control`: the window of the function that called `_CPU_Context_switch`. Older ones were flushed. */
function switchedContext({ memory }: Inspection, thread: Thread): TaskContext | undefined {
  const saved = thread.control.member('Registers');
  const link = saved?.number('o7');
  // V8 declares the first two locals as one member, to align them.
  const first = saved?.member('l0') ?? saved?.member('l0_and_l1');
  const words = first && memory.words(first.address, WINDOW_WORDS);
  if (!saved || !link || !words) return undefined;
  const window = windowFrom(words);
  const outs = valuesOf(saved, OUTS);
  const pc = link + RETURN_OFFSET;
  const registers = {
    ...present(saved, OTHERS),
    ...windowRegisters(outs, window),
    pc: BigInt(pc),
    npc: BigInt(pc + INSTRUCTION_BYTES),
  };
  // A thread that has never run will "return" to the start of `_Thread_Handler`.
  const hasRun = thread.state !== 'dormant' && new SparcCode(memory).isCall(link);
  return { registers, context: { pc: hasRun ? link : pc, outs, windows: [window] } };
}

/** For a thread that an interrupt took off its CPU: the interrupted code, which says more than the dispatcher. */
function preemptedContext(guest: Inspection, { context }: TaskContext): TaskContext | undefined {
  const handler = guest.unwinder.frames(context, MAX_DISPATCHER_FRAMES).find(({ isHandler }) => isHandler);
  // The handler points its %fp at the frame.
  return handler && readInterruptFrame(guest, Number(handler.window!.ins[STACK]));
}

function valuesOf(saved: GuestValue, names: readonly string[]): bigint[] {
  return names.map((name) => saved.member(name)?.unsigned() ?? 0n);
}

function present(saved: GuestValue, names: readonly string[]): Record<string, bigint> {
  const values = names.map((name) => [name, saved.member(name)?.unsigned()]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}
