/**
 * Memory as GDB expects it. GDB looks for a caller's registers in its frame, where they are only once the window has
 * been spilled. Spilling would change the guest, so windows that are still in registers are laid over their frames.
 */
import { hex } from '../../hex.js';
import type { Input } from '../../types.js';
import type { CallContext } from '../guest-view.js';
import { STACK, WINDOW_WORDS } from '../unwind.js';
import type { Threads } from './threads.js';

const WINDOWS = 8n;
const PSR_CWP = 0x1fn;
const BANK_WORDS = WINDOW_WORDS / 2;

/** The save area of a window that has not been spilled. */
interface Overlay {
  readonly address: number;
  readonly bytes: Buffer;
  /** Where the window is, if it is so many calls up from a CPU's current one. */
  readonly home?: { readonly cpu: number; readonly depth: number };
}

export class StackedMemory {
  private readonly overlays: Overlay[];

  constructor(private readonly threads: Threads) {
    const onCpus = threads.view.cpus.flatMap(({ context, firstTrap }, cpu) =>
      // In a trap handler, the context is the trapped code's, and even its first window is a caller's.
      firstTrap ? this.overlaysOf(context, 0) : this.overlaysOf(context, 1, cpu),
    );
    const parked = threads.all.flatMap(({ id, cpu }) => {
      const context = cpu === undefined ? threads.contextOf(id)?.context : undefined;
      return context ? this.overlaysOf(context, 1) : [];
    });
    this.overlays = [...parked, ...onCpus];
  }

  /** RAM and ROM only, because reading a device could change it. It may give fewer bytes, where memory ends. */
  read(address: number, length: number): Uint8Array | undefined {
    const bytes = Number.isSafeInteger(address) ? this.threads.view.read(address, length) : undefined;
    if (!bytes) return length > 1 ? this.read(address, Math.floor(length / 2)) : undefined;
    for (const overlay of this.overlapping(address, length)) {
      copyOverlap(overlay.bytes, overlay.address, bytes, address);
    }
    return bytes;
  }

  /** What makes a write hold, in memory and in the windows that lie over it. Undefined if that cannot be done. */
  inputsFor(address: number, bytes: Uint8Array): Input[] | undefined {
    const inputs: Input[] = [{ kind: 'memory', address, bytes }];
    for (const overlay of this.overlapping(address, bytes.length)) {
      const changed = Buffer.from(overlay.bytes);
      copyOverlap(bytes, address, changed, overlay.address);
      if (changed.equals(overlay.bytes)) continue;
      if (overlay.home) inputs.push(...this.windowWrite(overlay.home, changed));
      // A larger write, as from `load`, is not meant for the window.
      else if (bytes.length <= overlay.bytes.length) return undefined;
    }
    return inputs;
  }

  /** What spills a CPU's callers. GDB changes a stack pointer in the belief that they are on the stack already. */
  inputsToSpill(cpu: number): Input[] {
    const { view } = this.threads;
    const own = this.overlays.filter(({ home }) => home?.cpu === cpu);
    if (own.length === 0 || own.some(({ address, bytes }) => !view.read(address, bytes.length))) return [];
    const { psr, cansave = 0n, canrestore = 0n } = view.cpus[cpu]!.registers;
    const values: Record<string, string> =
      psr === undefined
        ? { cansave: hex(cansave + canrestore), canrestore: hex(0) }
        : { wim: hex(1n << (((psr & PSR_CWP) + 1n) % WINDOWS)) };
    const stores = own.map(({ address, bytes }): Input => ({
      kind: 'memory',
      address,
      bytes: new Uint8Array(bytes),
    }));
    return [...stores, { kind: 'registers', cpu, values }];
  }

  private overlapping(address: number, length: number): Overlay[] {
    return this.overlays.filter(
      (overlay) => overlay.address < address + length && address < overlay.address + overlay.bytes.length,
    );
  }

  private overlaysOf({ outs, windows }: CallContext, first: number, cpu?: number): Overlay[] {
    const { stackBias, wordBytes } = this.threads.view;
    return windows.flatMap(({ locals, ins }, depth) => {
      const pointer = (windows[depth - 1]?.ins ?? outs)[STACK] ?? 0n;
      const address = Number(pointer) + stackBias;
      if (depth < first || pointer === 0n || address % wordBytes !== 0) return [];
      const words = [...locals, ...ins].map((word) => hex(word, 2 * wordBytes).slice(2));
      const home = cpu === undefined ? undefined : { cpu, depth };
      return { address, bytes: Buffer.from(words.join(''), 'hex'), home };
    });
  }

  /** Selects the window, sets its registers, and selects the current one again. */
  private windowWrite({ cpu, depth }: NonNullable<Overlay['home']>, bytes: Buffer): Input[] {
    const { cpus, wordBytes } = this.threads.view;
    const { psr, cwp } = cpus[cpu]!.registers;
    const select = (up: bigint): Record<string, string> =>
      psr === undefined
        ? { cwp: hex((cwp! + WINDOWS - up) % WINDOWS) }
        : { psr: hex((psr & ~PSR_CWP) | (((psr & PSR_CWP) + up) % WINDOWS)) };
    const words = Array.from({ length: WINDOW_WORDS }, (_, index) => [
      `${index < BANK_WORDS ? 'l' : 'i'}${index % BANK_WORDS}`,
      `0x${bytes.toString('hex', index * wordBytes, (index + 1) * wordBytes)}`,
    ]);
    return [
      { kind: 'registers', cpu, values: { ...select(BigInt(depth)), ...Object.fromEntries(words) } },
      { kind: 'registers', cpu, values: select(0n) },
    ];
  }
}

function copyOverlap(source: Uint8Array, sourceAt: number, target: Uint8Array, targetAt: number): void {
  const start = Math.max(sourceAt, targetAt);
  const end = Math.min(sourceAt + source.length, targetAt + target.length);
  target.set(source.subarray(start - sourceAt, end - sourceAt), start - targetAt);
}
