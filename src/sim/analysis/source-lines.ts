/** The line tables of a whole image. */
import { printable } from '../debug/printable.js';
import { unlessDamaged } from '../image/dwarf/cursor.js';
import { DebugInfo } from '../image/dwarf/debug-info.js';
import { LineTable } from '../image/dwarf/lines.js';
import { MAX_DEBUG_STEPS } from './limits.js';
import type { Program } from './program.js';
import { each, entry, lastAtOrBefore, type Work } from './work.js';

export interface SourceLine {
  readonly start: number;
  readonly end: number;
  readonly file: string;
  readonly line: number;
}

export class SourceLines {
  private constructor(
    /** In the order of their addresses, and without overlap. */
    readonly rows: readonly SourceLine[],
    /** False if the tables were too large to read in full. */
    readonly complete: boolean,
  ) {}

  static *of(program: Program): Work<SourceLines> {
    const { units } = new DebugInfo(program.image, MAX_DEBUG_STEPS);
    const rows: SourceLine[] = [];
    for (const unit of units.all) {
      const table = unlessDamaged(() => LineTable.of(unit));
      const paths = new Map<number, string>();
      yield* each(unlessDamaged(() => table?.rows) ?? [], ({ start, end, file: index, line }) => {
        const file = entry(paths, index, () => printable(table!.path(index) ?? ''));
        const isLine = file !== '' && Number.isSafeInteger(line) && line > 0;
        if (isLine && program.wordAt(start) !== undefined) rows.push({ start, end, file, line });
      });
      yield;
    }
    rows.sort((a, b) => a.start - b.start);
    const apart = rows.filter(({ end }, index) => end <= (rows[index + 1]?.start ?? Infinity));
    return new SourceLines(apart, !units.sections.exhausted);
  }

  at(address: number): SourceLine | undefined {
    const row = this.rows[lastAtOrBefore(this.rows, address)];
    return row && address < row.end ? row : undefined;
  }
}
