/** A stopped guest together with its image: what every part of a report reads from. */
import { hex } from '../hex.js';
import { DebugInfo, type SourceLocation } from '../image/dwarf/debug-info.js';
import type { Image } from '../image/image.js';
import type { SymbolTable } from '../image/symbols.js';
import type { Frame } from '../types.js';
import { GuestMemory } from './guest-memory.js';
import type { GuestView } from './guest-view.js';
import { printable } from './printable.js';
import { type CallFrame, MAX_FRAMES, Unwinder } from './unwind.js';

export class Inspection {
  readonly memory: GuestMemory;
  readonly unwinder: Unwinder;
  private debugInfo?: DebugInfo;
  private readonly described = new Map<number, Frame[]>();

  constructor(
    readonly view: GuestView,
    readonly image: Image,
  ) {
    this.memory = new GuestMemory(view);
    this.unwinder = new Unwinder(view, image.symbols);
  }

  get debug(): DebugInfo {
    return (this.debugInfo ??= new DebugInfo(this.image));
  }

  /** The console's tail without carriage returns. */
  get consoleText(): string {
    return Buffer.from(this.view.consoleTail).toString().replaceAll('\r', '');
  }

  /** Formats a register or a pointer. */
  hex(value: number | bigint): string {
    return hex(value, 2 * this.view.wordBytes);
  }

  backtrace(frames: readonly CallFrame[]): Frame[] {
    return frames.flatMap(({ pc }) => this.describe(pc)).slice(0, MAX_FRAMES);
  }

  /** For a message: the address, with its function and line if they are known. */
  place(pc: number | bigint): string {
    const { function: name, file, line } = this.describe(Number(pc))[0]!;
    const source = file && line ? ` (${file}:${line})` : '';
    return `${this.hex(pc)}${name ? ` in ${name}` : ''}${source}`;
  }

  private describe(pc: number): Frame[] {
    let frames = this.described.get(pc);
    if (!frames)
      this.described.set(pc, (frames = describeAddress(this.debug, this.image.symbols, pc, this.hex(pc))));
    return frames;
  }
}

/** At least one frame; more if functions were inlined there. */
export function describeAddress(
  debug: DebugInfo,
  symbols: SymbolTable,
  address: number,
  pc: string,
): Frame[] {
  const known = debug.locate(address);
  const locations: SourceLocation[] = known.length > 0 ? known : [{}];
  return locations.map((location, index) => {
    const inlined = index < locations.length - 1;
    const name = location.function ?? (inlined ? undefined : symbols.at(address)?.name);
    return {
      pc,
      function: name ? printable(name) : null,
      file: location.file ? printable(location.file) : null,
      line: location.line ?? null,
      ...(inlined && { inlined }),
    };
  });
}
