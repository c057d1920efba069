/** Which lines, branches and functions a run reached. */
import { Covered as Bits } from '../engine/observation.js';
import { BadInput } from '../errors.js';
import { Functions } from './functions.js';
import type { Covered, Playback, Range } from './playback.js';
import { SourceLines } from './source-lines.js';
import { each, entry, type Work } from './work.js';

/** Each count is of runs, so one run gives 0 or 1. */
export interface FileCoverage {
  file: string;
  functions: { name: string; line: number; runs: number }[];
  lines: { line: number; runs: number }[];
  /** `place` is the instruction's function and offset, which are the same in every image that links it. */
  branches: { line: number; place: string; taken: number; notTaken: number }[];
}

export interface Coverage {
  range?: Covered;
  runs: number;
  files: FileCoverage[];
}

type Tally = Omit<FileCoverage, 'lines'> & { lines: Map<number, number> };

export function* cover(playback: Playback, range: Range): Work<Coverage> {
  const { board, program } = playback;
  program.requireReadable();
  const source = yield* SourceLines.of(program);
  if (source.rows.length === 0) {
    throw new BadInput('The image has no line information. Compile it with -g, and do not strip it.');
  }
  const covered = yield* playback.through(range, () => board.probes.startCoverage());
  if (!source.complete)
    playback.warning ??= "The image's line tables are too large, and some files are left out.";

  const bitsAt = board.probes.coverage();
  const has = (address: number, bit: number): number => Number((bitsAt(address) & bit) !== 0);
  const functions = yield* Functions.of(program);
  const tallies = new Map<string, Tally>();
  yield* each(program.words(), ([address, word]) => {
    const row = source.at(address);
    if (!row) return;
    const { file, line } = row;
    const tally = entry(tallies, file, () => ({ file, functions: [], lines: new Map(), branches: [] }));
    tally.lines.set(line, (tally.lines.get(line) ?? 0) | has(address, Bits.ran));
    if (program.disassembler.control(word) !== 'conditional-branch') return;
    const place = program.symbolic(address) ?? program.hex(address);
    tally.branches.push({
      line,
      place,
      taken: has(address, Bits.taken),
      notTaken: has(address, Bits.notTaken),
    });
  });
  for (const { start, routine } of functions.extents) {
    // A function may begin with code that was inlined from another file. The outermost frame is its own.
    const { file, line } = source.at(start) ? program.frames(start).at(-1)! : { file: null, line: null };
    if (file && line)
      tallies.get(file)?.functions.push({ name: routine.name, line, runs: has(start, Bits.ran) });
    yield;
  }

  const files = [...tallies.values()].map(({ lines, ...rest }) => ({
    ...rest,
    lines: Array.from(lines, ([line, runs]) => ({ line, runs })),
  }));
  return { range: covered, runs: 1, files };
}
