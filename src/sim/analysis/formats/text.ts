/** The results as text for a person. Each function gives lines. */
import type { Frame } from '../../types.js';
import type { Profile } from '../calls/profile.js';
import type { ListedInstruction, Listing } from '../listing.js';
import type { Covered } from '../playback.js';
import { explainTrial, type Sweep } from '../sweep.js';
import { taskLabel } from '../timeline/describe.js';
import type { Summary } from '../timeline/distribution.js';
import type { LatencyReport } from '../timeline/latency.js';
import { duration, explainInversion, explainShare, instant, place } from '../timeline/prose.js';
import type { Trace } from '../trace.js';

type Lines = Generator<string>;

const MNEMONIC_WIDTH = 8;
const TEXT_WIDTH = 44;
const SHOWN_FUNCTIONS = 25;
const SHOWN_FUNCTIONS_OF_A_TASK = 3;
const SHOWN_SECTIONS = 5;
const SHOWN_WINDOWS = 10;
const SUMMARY_HEADS = ['count', 'best', 'median', '90%', '99%', 'worst'];

/** `align` has an `l` or an `r` for each column. */
function* table(align: string, rows: (string | number)[][]): Lines {
  const widths = [...align].map((_, i) =>
    rows.reduce((most, row) => Math.max(most, String(row[i]).length), 0),
  );
  const pad = (cell: string, i: number): string =>
    align[i] === 'r' ? cell.padStart(widths[i]!) : cell.padEnd(widths[i]!);
  for (const row of rows) yield `  ${row.map(String).map(pad).join('  ')}`.trimEnd();
}

export function rangeText({ from, to, stop }: Covered): string {
  const ending = stop ? `, where the guest stopped (${stop})` : '';
  return `${to.instructions - from.instructions} instructions, from ${instant(from.simulatedNs)} to ${instant(to.simulatedNs)}${ending}`;
}

function summaryCells({ count, bestNs, p50Ns, p90Ns, p99Ns, worstNs }: Summary): (string | number)[] {
  return [count, ...[bestNs, p50Ns, p90Ns, p99Ns, worstNs].map((ns) => duration(ns))];
}

const aligned = (text: string): string =>
  text.replace(/^(\S+) /, (_, name: string) => `${name.padEnd(MNEMONIC_WIDTH - 1)} `);
const functionOf = ({ symbol }: ListedInstruction): string | undefined =>
  symbol?.replace(/\+0x[\da-f]+$/, '');
const sourceOf = ({ file, line }: ListedInstruction): string | undefined => file && `${file}:${line}`;

export function* listingText({ instructions }: Listing): Lines {
  let previous: ListedInstruction | undefined;
  for (const instruction of instructions) {
    const { pc, word, symbol, text } = instruction;
    const starts = symbol !== null && (!previous || symbol === functionOf(instruction));
    if (starts && previous) yield '';
    if (starts) yield `${pc.slice(2)} <${symbol}>:`;
    const source = sourceOf(instruction);
    if (source && (starts || source !== sourceOf(previous ?? instruction))) yield source;
    yield `${pc.slice(2)}:\t${word.slice(2).replace(/../g, '$& ')}\t${aligned(text)}`;
    previous = instruction;
  }
}

export function* traceText({ instructions }: Trace): Lines {
  const showsCpu = instructions.some(({ cpu }) => cpu > 0);
  let heading = '';
  for (const traced of instructions) {
    const next = [functionOf(traced), sourceOf(traced)].filter(Boolean).join(' at ');
    if (next !== heading) yield `${(heading = next) || '(unknown)'}:`;
    const results = Object.entries(traced.results ?? {}).map(([name, value]) => `%${name} = ${value}`);
    if (traced.trap) results.push(`then ${traced.trap}`);
    const start = `${String(traced.instructions).padStart(10)}${showsCpu ? `  cpu${traced.cpu}` : ''}  ${traced.pc.slice(2)}`;
    yield `${start}  ${aligned(traced.text).padEnd(TEXT_WIDTH)} ${results.join(', ')}`.trimEnd();
  }
}

export function* profileText({ range, functions, tasks }: Profile): Lines {
  const all = tasks.reduce((sum, task) => sum + task.instructions, 0);
  const percent = (count: number): string => `${((100 * count) / all).toFixed(1)}%`;
  yield* [rangeText(range), '', 'Functions'];
  yield* table('rrrrl', [
    ['self', '', 'with callees', 'calls', ''],
    ...functions
      .slice(0, SHOWN_FUNCTIONS)
      .map(({ self, total, calls, name }) => [self, percent(self), percent(total), calls, name]),
  ]);
  yield* ['', 'Tasks'];
  yield* table(
    'rrll',
    tasks.map((task) => {
      const top = task.functions.slice(0, SHOWN_FUNCTIONS_OF_A_TASK).filter(({ self }) => self > 0);
      const names = top.map(({ name, self }) => `${name} ${percent(self)}`);
      return [task.instructions, percent(task.instructions), task.name, names.join(', ')];
    }),
  );
}

export function* latencyText(report: LatencyReport): Lines {
  const { wakeUps, responses, inversions } = report;
  yield rangeText(report.range);
  if (report.kernel) yield* ['', `Wake-up latency${wakeUps.length > 0 ? '' : ': no task was woken'}`];
  if (wakeUps.length > 0) {
    yield* table('lrrrrrrrl', [
      ['task', 'priority', ...SUMMARY_HEADS, 'most of the worst'],
      ...wakeUps.map(({ task, latency, worstStartNs, worstBehind: [most] }) => [
        taskLabel(task),
        task.priority,
        ...summaryCells(latency),
        `${most ? `${explainShare(most)}, ` : ''}from ${instant(worstStartNs)}`,
      ]),
    ]);
  }
  if (responses.length > 0) {
    yield* ['', 'Responses'];
    yield* table('rlrrrrrrl', [
      ['interrupt', 'to', ...SUMMARY_HEADS, 'worst from'],
      ...responses.map((it) => [
        it.interrupt,
        it.symbol,
        ...summaryCells(it.latency),
        instant(it.worstStartNs),
      ]),
    ]);
  }
  for (const [title, sections] of [
    ['interrupts', report.interruptsOff],
    ['dispatch', report.dispatchOff],
  ] as const) {
    if (sections.length === 0) continue;
    yield* ['', `Longest with ${title} off`];
    yield* table('rrlll', [
      ['longest', 'count', 'at', 'from', 'to'],
      ...sections
        .slice(0, SHOWN_SECTIONS)
        .map((it) => [duration(it.durationNs), it.count, instant(it.startNs), place(it.from), place(it.to)]),
    ]);
  }
  if (report.kernel) yield* ['', `Priority inversions${inversions.length > 0 ? '' : ': none'}`];
  for (const inversion of inversions) {
    const { bounded, count, startNs, behind } = inversion;
    const times = count > 1 ? `, the longest of ${count}` : '';
    yield `  ${bounded ? 'Bounded' : 'UNBOUNDED'}, from ${instant(startNs)}${times}: ${explainInversion(inversion)}`;
    for (const share of behind) yield `    ${explainShare(share)}`;
  }
}

function sourceLine(frames: Frame[]): string {
  return `    ${frames[0]!.pc}  ${frames.map((frame) => place([frame])).join(' in ')}`;
}

export function* sweepText({
  range,
  interrupt,
  target,
  latency,
  thresholdNs,
  worst,
  windows,
  trials,
}: Sweep): Lines {
  yield `Interrupt ${interrupt} to ${target}, raised before each of ${trials.length} instructions from ${instant(range.from.simulatedNs)}`;
  if (latency) yield* table('rrrrrr', [SUMMARY_HEADS, summaryCells(latency)]);
  const running = trials.filter(({ outcome }) => outcome === 'running').length;
  if (running > 0) yield `  In ${running} trials, ${target} was running already.`;
  if (worst)
    yield `Worst: raised before instruction ${worst.instructions} and arriving in ${place(worst.frames)}, it ${explainTrial(worst, target)}`;
  const over = thresholdNs === null ? 'without a response' : `over ${duration(thresholdNs)}`;
  if (windows.length === 0) yield `No window ${over}.`;
  for (const { first, count, worst: its, lines, takenLines } of windows.slice(0, SHOWN_WINDOWS)) {
    yield* [
      '',
      `Window ${over}: ${count} instructions from ${first}. At worst it ${explainTrial(its, target)}`,
    ];
    yield* ['  Raised before', ...lines.map(sourceLine)];
    if (takenLines.length > 0) yield* ['  Taken before', ...takenLines.map(sourceLine)];
  }
  if (windows.length > SHOWN_WINDOWS) yield* ['', `And ${windows.length - SHOWN_WINDOWS} more windows.`];
}
