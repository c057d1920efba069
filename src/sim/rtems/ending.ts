/** Tells how a guest ended, from the state in which its hardware stopped. */
import type { GuestView, Halt } from '../debug/guest-view.js';
import { hex } from '../hex.js';
import type { Image } from '../image/image.js';
import type { Ending, FatalReport } from '../types.js';

const EXIT_TRAP = 0x80;
const SOURCE_EXIT = 5;

/** The entry points whose arguments `explainHalt` wants in `lastWatch`. */
export function watchedAddresses(image: Image): number[] {
  return ['_Terminate', '_Internal_error'].flatMap((name) => image.symbols.byName(name)?.address ?? []);
}

export function explainHalt(view: GuestView, halt: Halt, image: Image): Ending {
  const { registers, firstTrap } = view.cpus[halt.cpu]!;
  if (halt.kind !== 'errorMode' || !firstTrap) {
    return { reason: 'halt', report: reportState(view, image, halt.cpu, 'The CPU halted.') };
  }
  if (firstTrap.type !== EXIT_TRAP || registers.g1 !== 1n) {
    const trap = { type: hex(firstTrap.type, 2), name: view.trapName(firstTrap.type), pc: hex(firstTrap.pc) };
    return { reason: 'crash', report: { ...reportState(view, image, halt.cpu, trap.name), trap } };
  }
  const source = Number(registers.g2);
  const code = registers.g3 ?? 0n;
  if (source === SOURCE_EXIT) return { reason: 'exit', exitCode: Number(BigInt.asIntN(32, code)) };
  const report = reportState(view, image, halt.cpu, `Fatal source ${source}, code ${hex(code)}.`);
  return { reason: 'fatal', report: { ...report, source, code: hex(code) } };
}

/** A report of where a CPU is now. */
export function reportState(view: GuestView, image: Image, cpu: number, message: string): FatalReport {
  const { registers, context } = view.cpus[cpu]!;
  const name = image.symbols.at(context.pc)?.name ?? null;
  return {
    source: null,
    sourceName: null,
    code: null,
    codeName: null,
    message,
    cpu,
    trap: null,
    registers: Object.fromEntries(Object.entries(registers).map(([key, value]) => [key, hex(value)])),
    backtrace: [{ pc: hex(context.pc), function: name, file: null, line: null }],
  };
}
