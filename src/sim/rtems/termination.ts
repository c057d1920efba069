/** Finds the source and code with which RTEMS, or a program that ends like it, asked to stop. */
import type { CpuView } from '../debug/guest-view.js';
import type { Inspection } from '../debug/inspection.js';
import { SparcCode } from '../debug/sparc-code.js';
import type { Image } from '../image/image.js';
import { SMP_FATAL_SHUTDOWN_RESPONSE, Source, type Version } from './fatal-names.js';

export interface Termination {
  readonly cpu: number;
  readonly source: number;
  /** Undefined if only the console tells of the ending, and leaves the code out. */
  readonly code: bigint | undefined;
}

export const EXIT_TRAP = 0x80;
export const TERMINATE = '_Terminate';
const INTERNAL_ERROR = '_Internal_error';
const WHAT_HAPPENED = '_Internal_errors_What_happened';
const WHAT_HAPPENED_BYTES_4_11 = 12;
const TRAP_TABLE_BYTES = 4096;
const TRAP_VECTOR_BYTES = 16;
/** How far before its `ta 0` a trap handler may load `%g1`. */
const EXIT_CALL_INSTRUCTIONS = 16;

/** The entry points whose arguments `explainHalt` wants in `lastWatch`. */
export function watchedAddresses(image: Image): number[] {
  // The compiler may inline the first into the second.
  return [TERMINATE, INTERNAL_ERROR].flatMap((name) => image.symbols.byName(name)?.address ?? []);
}

/** From the symbols, or else from the banner of a test or of the fatal handler. */
export function rtemsVersion(guest: Inspection): Version | undefined {
  const { symbols } = guest.image;
  const record = symbols.byName(WHAT_HAPPENED);
  if (record) {
    const old =
      guest.view.wordBytes === 4 ? record.size === WHAT_HAPPENED_BYTES_4_11 : !symbols.byName(INTERNAL_ERROR);
    return old ? 4 : 5;
  }
  if (symbols.byName(TERMINATE)) return 6;
  const major = /^(?:RTEMS version|\*\*\* TEST VERSION): (?:rtems-)?([4-9])\./m.exec(guest.consoleText)?.[1];
  return major === undefined ? undefined : (Math.min(Number(major), 6) as Version);
}

/** The exit call of a CPU in error mode: `ta 0` with `%g1` = 1, the source in `%g2` and the code in `%g3`. */
export function exitCall(guest: Inspection, cpu: number): Termination | undefined {
  if (guest.view.wordBytes !== 4) return undefined;
  const state = guest.view.cpus[cpu]!;
  const { g1, g2 = 0n, g3 = 0n } = state.registers;
  if (g1 !== 1n || !(state.firstTrap?.type === EXIT_TRAP || handlerCalledExit(guest, state)))
    return undefined;
  const call = { cpu, source: asSource(g2), code: g3 };
  return isShutdownResponse(call) ? (recordedTermination(guest, cpu) ?? call) : call;
}

/** Many trap tables hold a bare `ta 0` for each fault. There, a 1 in `%g1` is chance. */
function handlerCalledExit(guest: Inspection, { firstTrap, finalTrap, registers }: CpuView): boolean {
  if (!firstTrap || finalTrap?.type !== EXIT_TRAP) return false;
  const tbr = Number(registers.tbr);
  const vector = tbr - (tbr % TRAP_TABLE_BYTES) + firstTrap.type * TRAP_VECTOR_BYTES;
  const intoVector = Number(finalTrap.pc) - vector;
  const count = intoVector >= 0 && intoVector < TRAP_VECTOR_BYTES ? intoVector / 4 : EXIT_CALL_INSTRUCTIONS;
  return new SparcCode(guest.memory).selectsExitBefore(Number(finalTrap.pc), count);
}

/** What RTEMS left behind when it stopped without an exit call. `cpu` is the one that stopped last. */
export function recordedTermination(guest: Inspection, cpu: number): Termination | undefined {
  const watched = [cpu, ...guest.view.cpus.keys()].flatMap((index) => watchedCall(guest, index) ?? []);
  const cause = watched.find((call) => !isShutdownResponse(call));
  return cause ?? storedRecord(guest, cpu) ?? printedRecord(guest, cpu) ?? watched[0];
}

/** The latest call of `_Terminate` on a CPU. */
export function watchedCall(guest: Inspection, cpu: number): Termination | undefined {
  const { address, outs } = guest.view.cpus[cpu]!.lastWatch ?? {};
  if (!outs) return undefined;
  if (address === guest.image.symbols.byName(INTERNAL_ERROR)?.address) {
    return { cpu, source: Source.CORE, code: outs[0] };
  }
  // 4.11 has a flag between the source and the code.
  return { cpu, source: asSource(outs[0] ?? 0n), code: outs[rtemsVersion(guest) === 4 ? 2 : 1] };
}

/** 4.11 and 5 keep a structure that starts with the source and ends with the code. */
function storedRecord({ image, memory }: Inspection, cpu: number): Termination | undefined {
  const record = image.symbols.byName(WHAT_HAPPENED);
  if (!record) return undefined;
  const source = memory.u32(record.address);
  const code = memory.word(record.address + record.size - memory.wordBytes);
  return source === undefined || (source === 0 && !code) ? undefined : { cpu, source, code };
}

/** The default fatal handler of 6, and of some BSPs in 5, says why it stops. */
function printedRecord({ consoleText }: Inspection, cpu: number): Termination | undefined {
  const banner = [
    ...consoleText.matchAll(/^(?:\[ RTEMS shutdown \]|(?:fatal|exit) source: (-?\d{1,10}) \()/gm),
  ].at(-1);
  if (!banner) return undefined;
  if (banner[1] === undefined) return { cpu, source: Source.EXIT, code: 0n };
  const code = /^(?:fatal|exit) code: (\d{1,20}) \(/m.exec(consoleText.slice(banner.index))?.[1];
  return { cpu, source: asSource(BigInt(banner[1])), code: code === undefined ? undefined : BigInt(code) };
}

function asSource(register: bigint): number {
  return Number(BigInt.asUintN(32, register));
}

/** How the other CPUs follow the one that had a reason to stop. */
function isShutdownResponse({ source, code }: Termination): boolean {
  return source === Source.SMP && code === SMP_FATAL_SHUTDOWN_RESPONSE;
}
