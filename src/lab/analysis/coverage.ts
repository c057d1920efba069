/** Merges the coverage of runs, and writes it as an lcov tracefile. */
import { setImmediate as breathe } from 'node:timers/promises';
import { messageOf, tooLarge, unusable } from '../errors.js';
import type { Analysis, Coverage } from './tools.js';

type FileCoverage = Coverage['files'][number];

interface Totals {
  functions: Map<string, FileCoverage['functions'][number]>;
  lines: Map<number, FileCoverage['lines'][number]>;
  branches: Map<string, FileCoverage['branches'][number]>;
}

/** One run's coverage, as the `json` format. */
export interface CoverageSource {
  name: string;
  read(): Promise<Analysis>;
}

/** Lines, branches and functions together. */
const MAX_COVERAGE_RECORDS = 2_000_000;
/** The run never started, or its image has no line information. */
const NOTHING_TO_COVER = [404, 422];

/** Of several sources, those that have nothing to cover are left out with a warning. */
export async function mergeCoverage(
  sources: CoverageSource[],
  format: 'lcov' | 'json',
  atOnce: number,
): Promise<Analysis> {
  const merger = new Merger();
  const warnings: string[][] = sources.map(() => []);
  const waiting = [...sources.entries()].reverse();
  let range: Coverage['range'];

  async function work(): Promise<void> {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [index, { name, read }] = next;
      const warn = (text: string): unknown =>
        warnings[index]!.push(sources.length > 1 ? `${name}: ${text}` : text);
      try {
        const { bytes, warning } = await read();
        const coverage: Coverage = JSON.parse(new TextDecoder().decode(bytes));
        merger.add(coverage);
        if (sources.length === 1) range = coverage.range;
        if (warning) warn(warning);
      } catch (error) {
        const isSkipped =
          sources.length > 1 && NOTHING_TO_COVER.includes((error as { status: number }).status);
        if (!isSkipped) waiting.length = 0;
        if (!isSkipped) throw error;
        warn(messageOf(error));
      }
    }
  }
  await Promise.all(Array.from({ length: atOnce }, work));

  const [first, ...others] = warnings.flat();
  const warning =
    first && first + (others.length > 0 ? ` There are warnings for ${others.length} more runs.` : '');
  if (merger.runs === 0) throw unusable(warning ?? 'There is no run to cover. Wait for one to finish.');
  const pieces: string[] = [];
  for (const file of merger.files()) {
    pieces.push(format === 'lcov' ? lcov(file) : JSON.stringify(file));
    await breathe();
  }
  const head = JSON.stringify({ version: 1, warning, range, runs: merger.runs }).slice(0, -1);
  const text = format === 'lcov' ? pieces.join('') : `${head},"files":[${pieces.join()}]}`;
  return { format, bytes: Buffer.from(text), warning };
}

class Merger {
  runs = 0;
  private readonly totals = new Map<string, Totals>();
  private records = 0;

  add({ runs, files }: Coverage): void {
    this.runs += runs;
    for (const { file, functions, lines, branches } of files) {
      const totals = this.totals.get(file) ?? { functions: new Map(), lines: new Map(), branches: new Map() };
      this.totals.set(file, totals);
      // An image may hold several copies of a static function, which one run must not count twice.
      const reached = new Set(functions.filter((it) => it.runs > 0).map(({ name }) => name));
      for (const { name, line, runs } of functions) {
        this.total(totals.functions, name, { name, line, runs: 0 }).runs +=
          runs > 0 && reached.delete(name) ? runs : 0;
      }
      for (const { line, runs } of lines) this.total(totals.lines, line, { line, runs: 0 }).runs += runs;
      for (const { line, place, taken, notTaken } of branches) {
        const total = this.total(totals.branches, `${line} ${place}`, { line, place, taken: 0, notTaken: 0 });
        total.taken += taken;
        total.notTaken += notTaken;
      }
    }
  }

  /** In an order that does not depend on the order of the runs. */
  *files(): Generator<FileCoverage> {
    const inOrder = <Item extends { line: number }>(items: Map<unknown, Item>): Item[] =>
      [...items]
        .sort(([p, a], [q, b]) => a.line - b.line || (String(p) < String(q) ? -1 : 1))
        .map(([, item]) => item);
    for (const file of [...this.totals.keys()].sort()) {
      const { functions, lines, branches } = this.totals.get(file)!;
      yield { file, functions: inOrder(functions), lines: inOrder(lines), branches: inOrder(branches) };
    }
  }

  private total<Key, Item>(items: Map<Key, Item>, key: Key, empty: Item): Item {
    const known = items.get(key);
    if (known) return known;
    if (++this.records > MAX_COVERAGE_RECORDS) {
      throw tooLarge(
        `The coverage has over ${MAX_COVERAGE_RECORDS} lines, branches and functions. Merge fewer runs.`,
      );
    }
    items.set(key, empty);
    return empty;
  }
}

/** As geninfo(1) describes it. A branch instruction is a block, with 0 for taken and 1 for not taken. */
function lcov({ file, functions, lines, branches }: FileCoverage): string {
  const hit = (items: { runs: number }[]): number => items.filter(({ runs }) => runs > 0).length;
  const named = functions.map((it) => ({ ...it, name: it.name.replaceAll(',', '_') }));
  let block = 0;
  const ways = branches.flatMap(({ line, taken, notTaken }, index) => {
    block = branches[index - 1]?.line === line ? block + 1 : 0;
    const count = (runs: number): string | number => (taken + notTaken > 0 ? runs : '-');
    return [taken, notTaken].map((runs, way) => ({
      runs,
      record: `BRDA:${line},${block},${way},${count(runs)}`,
    }));
  });
  const records = [
    ['TN:', `SF:${file}`],
    named.map(({ line, name }) => `FN:${line},${name}`),
    named.map(({ runs, name }) => `FNDA:${runs},${name}`),
    [`FNF:${named.length}`, `FNH:${hit(named)}`],
    ways.map(({ record }) => record),
    [`BRF:${ways.length}`, `BRH:${hit(ways)}`],
    lines.map(({ line, runs }) => `DA:${line},${runs}`),
    [`LF:${lines.length}`, `LH:${hit(lines)}`, 'end_of_record'],
  ];
  return `${records.flat().join('\n')}\n`;
}
