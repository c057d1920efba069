/** Tells how a guest ended, from the state in which its hardware stopped. */
import type { GuestView, Halt, TrapRecord } from '../debug/guest-view.js';
import { Inspection } from '../debug/inspection.js';
import type { CallFrame } from '../debug/unwind.js';
import type { Image } from '../image/image.js';
import type { Ending, FatalReport } from '../types.js';
import {
  type Cause,
  describeTrap,
  explainTermination,
  panic,
  reportRegisters,
  reportTrap,
} from './fatal-cause.js';
import { Source, sourceName } from './fatal-names.js';
import { panicBeforeExit } from './panic.js';
import { executingTask, printedTask } from './tasks.js';
import {
  EXIT_TRAP,
  exitCall,
  recordedTermination,
  TERMINATE,
  type Termination,
  watchedCall,
} from './termination.js';

export { watchedAddresses } from './termination.js';

export function explainHalt(view: GuestView, halt: Halt, image: Image): Ending {
  const guest = new Inspection(view, image);
  const { cpu } = halt;
  if (halt.kind === 'exit' && halt.status !== undefined) return { reason: 'exit', exitCode: halt.status };
  if (view.executive?.termination) return terminated(guest, { cpu, ...view.executive.termination });
  const termination = halt.kind === 'errorMode' ? exitCall(guest, cpu) : recordedTermination(guest, cpu);
  if (termination) return terminated(guest, termination);
  if (halt.kind === 'errorMode') return { reason: 'crash', report: crashReport(guest, cpu) };
  if (halt.kind === 'exit') return { reason: 'exit', exitCode: 0 };
  if (halt.kind === 'panic') {
    const message = `The guest called m5 panic, and stopped at ${guest.place(view.cpus[cpu]!.context.pc)}.`;
    return { reason: 'fatal', report: report(guest, cpu, { message, codeName: 'M5_PANIC' }) };
  }
  return { reason: 'halt', report: haltReport(guest, halt) };
}

/** A report of where a CPU is now. */
export function reportState(view: GuestView, image: Image, cpu: number, message: string): FatalReport {
  return report(new Inspection(view, image), cpu, { message });
}

function terminated(guest: Inspection, termination: Termination): Ending {
  const { cpu, source, code } = termination;
  const panicText = source === Source.EXIT ? panicBeforeExit(guest) : undefined;
  if (source === Source.EXIT && code !== undefined && panicText === undefined) {
    return { reason: 'exit', exitCode: Number(BigInt.asIntN(32, code)) };
  }

  const frames = framesOf(guest, cpu);
  const cause = panicText === undefined ? explainTermination(guest, termination, frames) : panic(panicText);
  const task = guest.view.executive?.task ?? cause.task ?? executingTask(guest, cpu) ?? printedTask(guest);
  const common = report(guest, cpu, { frames, ...cause, task });
  // What RTEMS did after the call of _Terminate is the same for every error.
  const start = cause.frames ? 0 : common.backtrace.findIndex((frame) => frame.function === TERMINATE);
  return {
    reason: 'fatal',
    report: {
      ...common,
      backtrace: common.backtrace.slice(Math.max(start, 0)),
      source,
      sourceName: sourceName(source) ?? null,
      code: code === undefined ? null : guest.hex(code),
    },
  };
}

function haltReport(guest: Inspection, halt: Halt): FatalReport {
  const { registers, firstTrap } = guest.view.cpus[halt.cpu]!;
  const place = guest.place(Number(registers.pc));
  const stop =
    halt.kind === 'device'
      ? `The board stopped at ${place}: ${halt.cause.replace(/\.$/, '')}.`
      : `The CPU halted at ${place}: it loops or is powered down, and no interrupt can reach it.`;
  if (!firstTrap) return report(guest, halt.cpu, { message: stop });
  const message = `${stop} It was handling ${describeTrap(guest, firstTrap)}.`;
  return report(guest, halt.cpu, { message, trap: reportTrap(guest, firstTrap) });
}

function crashReport(guest: Inspection, cpu: number): FatalReport {
  const { context, firstTrap, finalTrap } = guest.view.cpus[cpu]!;
  const frames = guest.unwinder.frames(context);
  const sentences = [firstTrap ? describeCrash(guest, cpu, firstTrap) : 'The CPU entered error mode.'];

  const handling = isTerminating(guest, frames) ? watchedCall(guest, cpu) : undefined;
  if (handling)
    sentences.push(`RTEMS was already ending: ${explainTermination(guest, handling, frames).message}`);
  const trap = firstTrap && reportTrap(guest, firstTrap);
  const common = report(guest, cpu, { message: sentences.join(' '), trap, frames });
  // Frames keep addresses as numbers, which round a wild 64-bit one.
  if (trap && common.backtrace[0]) common.backtrace[0].pc = trap.pc;
  return {
    ...common,
    ...(finalTrap && { finalTrap: reportTrap(guest, finalTrap) }),
  };
}

function describeCrash(guest: Inspection, cpu: number, firstTrap: TrapRecord): string {
  const { finalTrap, registers } = guest.view.cpus[cpu]!;
  const outcome = guest.view.wordBytes === 4 ? 'entered error mode' : 'could not go on';
  const first = `The CPU ${outcome} after ${describeTrap(guest, firstTrap)}.`;
  const isExitTrap = ({ type }: TrapRecord): boolean => type === EXIT_TRAP && guest.view.wordBytes === 4;
  if (isExitTrap(firstTrap)) {
    return (
      `${first} That is "ta 0" with %g1 = ${guest.hex(registers.g1 ?? 0n)}. ` +
      'To exit, set %g1 to 1, %g2 to 5 and %g3 to the exit status before "ta 0".'
    );
  }
  // A handler's own "ta 0" only says that it gave up.
  if (!finalTrap || isExitTrap(finalTrap)) return first;
  return `${first} Its handler then took ${describeTrap(guest, finalTrap)}.`;
}

function report(guest: Inspection, cpu: number, cause: Cause): FatalReport {
  const { message, assertion, exceptionFrame, frames = framesOf(guest, cpu) } = cause;
  const backtrace = guest.backtrace(frames);
  const task = cause.task ?? guest.view.executive?.task ?? executingTask(guest, cpu);
  return {
    source: null,
    sourceName: null,
    code: null,
    codeName: cause.codeName ?? null,
    message,
    cpu,
    trap: cause.trap ?? null,
    ...(assertion && { assertion }),
    ...(task && { task }),
    ...(exceptionFrame && { exceptionFrame }),
    registers: reportRegisters(guest, guest.view.cpus[cpu]!.registers),
    backtrace,
  };
}

/** A handler that runs with traps disabled moves the windows as it likes, so it counts as one frame. */
function framesOf(guest: Inspection, cpu: number): CallFrame[] {
  const { context, registers, firstTrap } = guest.view.cpus[cpu]!;
  const pc = Number(registers.pc);
  const inHandler = firstTrap !== undefined && firstTrap.type !== EXIT_TRAP && pc !== context.pc;
  return [...(inHandler ? [{ pc }] : []), ...guest.unwinder.frames(context)];
}

function isTerminating({ image }: Inspection, frames: readonly CallFrame[]): boolean {
  const { address = 0, size = 0 } = image.symbols.byName(TERMINATE) ?? {};
  return frames.some(({ pc }) => pc >= address && pc < address + size);
}
