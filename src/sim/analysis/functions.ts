/** Divides the addresses among the image's functions. */
import { printable } from '../debug/printable.js';
import type { Program } from './program.js';
import { each, lastAtOrBefore, type Work } from './work.js';

/** A function, or something that stands in for one in a graph or a profile. */
export interface Routine {
  readonly id: number;
  readonly name: string;
  /** Null for a stand-in. */
  readonly address: number | null;
}

/** The addresses from `start` up to `end` belong to one routine. */
export interface Extent {
  readonly start: number;
  readonly end: number;
  readonly routine: Routine;
}

export class Functions {
  /** In the order of their addresses. */
  readonly extents: Extent[] = [];
  private readonly standIns = new Map<string, Routine>();
  private count = 0;

  /** In a stripped image, a function is what a call leads to. */
  static *of(program: Program): Work<Functions> {
    const functions = new Functions();
    const symbols = program.image.symbols.all().filter(({ isCode }) => isCode);
    yield* each(symbols.entries(), ([index, { name, address, end, isLocalLabel }]) => {
      // The labels of a routine in assembly code do not divide it.
      const previous = symbols[index - 1];
      const continues = isLocalLabel && previous?.size === 0 && previous.end === address;
      if (continues) functions.extents.push({ ...functions.extents.pop()!, end });
      else functions.add(printable(name), address, end);
    });
    if (symbols.length > 0) return functions;

    program.requireReadable();
    const { disassembler } = program;
    const entries = new Set([program.image.entry]);
    yield* each(program.words(), ([address, word]) => {
      const target = disassembler.control(word) === 'call' ? disassembler.target(word, address) : undefined;
      if (target !== undefined && program.wordAt(target) !== undefined) entries.add(target);
    });
    const starts = Float64Array.from(entries).sort();
    yield* each(starts.entries(), ([index, start]) =>
      functions.add(program.hex(start), start, starts[index + 1] ?? program.code.at(-1)?.end ?? start),
    );
    return functions;
  }

  /** What lies between two functions belongs to `(unknown)`. */
  at(address: number): Extent {
    const index = lastAtOrBefore(this.extents, address);
    const before = this.extents[index];
    if (before && address < before.end) return before;
    const end = this.extents[index + 1]?.start ?? Infinity;
    return { start: before?.end ?? 0, end, routine: this.standIn('(unknown)') };
  }

  startingAt(address: number): Routine | undefined {
    const extent = this.extents[lastAtOrBefore(this.extents, address)];
    return extent?.start === address ? extent.routine : undefined;
  }

  standIn(name: string): Routine {
    let routine = this.standIns.get(name);
    if (!routine) this.standIns.set(name, (routine = { id: this.count++, name, address: null }));
    return routine;
  }

  private add(name: string, start: number, end: number): void {
    this.extents.push({ start, end, routine: { id: this.count++, name, address: start } });
  }
}
