/** A timeline as an SVG picture. */
import { duration, instant } from '../timeline/prose.js';
import { type Lane, type Slice, TASKS, type Timeline } from '../timeline/timeline.js';
import { box, CHARACTER_WIDTH, fit, legend, MARGIN, opening, text, ticks, WIDTH } from './svg.js';

const LEFT = 220;
const RIGHT = WIDTH - 2.5 * MARGIN;
const TOP = 34;
const LANE_HEIGHT = 22;
const BAR_HEIGHT = 16;
const BASELINE = 12;
const FOOT = 36;
const MAX_LANES = 96;
/** The narrowest mark. Slices that would fall under the same one are drawn once. */
const HAIRLINE = 0.8;
const GAP_FROM_WIDTH = 8;
const FEWEST_CHARACTERS = 6;

const LOOKS: Record<Slice['kind'], [label: string, colour: string]> = {
  running: ['running', '#7cc68e'],
  wakeUp: ['woken', '#f2a93b'],
  ready: ['ready', '#f7e3b5'],
  waiting: ['waits for a lock', '#c3c8d0'],
  inversion: ['inversion', '#f08a80'],
  response: ['response', '#f2a93b'],
  interrupt: ['interrupt', '#b79be0'],
  interruptsOff: ['interrupts off', '#7fabe0'],
  dispatchOff: ['dispatch off', '#7fd0d6'],
};

export function* timelinePicture({ range, lanes: all }: Timeline): Generator<string> {
  // A task's own lane says what the CPU's would, unless there are several CPUs.
  const hasOneCpu = !all.some(({ group }) => /^CPU [1-9]/.test(group));
  const wanted = all.filter(({ group, name }) => !hasOneCpu || group === TASKS || name !== 'task');
  const lanes =
    wanted.length > MAX_LANES ? [...wanted.slice(0, MAX_LANES / 2), ...wanted.slice(-MAX_LANES / 2)] : wanted;
  const start = range.from.simulatedNs;
  const end = Math.max(range.to.simulatedNs, start + 1);
  const xOf = (ns: number): number => LEFT + ((ns - start) / (end - start)) * (RIGHT - LEFT);
  const bottom = TOP + lanes.length * LANE_HEIGHT;

  yield* opening(bottom + FOOT);
  for (const ns of ticks(start, end)) {
    yield box(xOf(ns), TOP - 6, 1, bottom - TOP + 6, '#e4e4e4');
    yield text(xOf(ns), TOP - BASELINE, instant(ns), 'text-anchor="middle" fill="#666"');
  }
  for (const [index, lane] of lanes.entries()) {
    const y = TOP + index * LANE_HEIGHT;
    if (lane.group !== lanes[index - 1]?.group) yield box(MARGIN, y - 3, RIGHT - MARGIN, 1, '#bbb');
    const label = lane.group.startsWith('CPU') ? `${lane.group} ${lane.name}` : lane.name;
    yield text(MARGIN, y + BASELINE, fit(label, LEFT - MARGIN));
    yield* bars(lane, y, xOf);
  }
  const kinds = new Set(lanes.flatMap(({ slices }) => [...new Set(slices.map(({ kind }) => kind))]));
  const entries = Object.entries(LOOKS).flatMap(([kind, look]) =>
    kinds.has(kind as Slice['kind']) ? [look] : [],
  );
  if (lanes.length < wanted.length) entries.push([`${wanted.length - lanes.length} lanes left out`, '#fff']);
  yield* legend(MARGIN, bottom + FOOT / 2, entries);
  yield '</svg>';
}

function* bars({ slices }: Lane, y: number, xOf: (ns: number) => number): Generator<string> {
  /** By kind: how far the marks reach. */
  const drawn = new Map<string, number>();
  // Marks that were widened go on top, or their wide neighbours would hide them.
  const hairlines: string[] = [];
  for (const { kind, name, startNs, durationNs, detail } of slices) {
    const x = xOf(startNs);
    const width = xOf(startNs + durationNs) - x;
    if (width < HAIRLINE && x < (drawn.get(kind) ?? 0)) continue;
    drawn.set(kind, x + Math.max(width, HAIRLINE));
    const tip = `${name}: ${duration(durationNs)} from ${instant(startNs)}${detail ? `; ${detail}` : ''}`;
    // A gap tells neighbours of one colour apart.
    const shownWidth = width > GAP_FROM_WIDTH ? width - HAIRLINE : Math.max(width, HAIRLINE);
    const bar = box(x, y, shownWidth, BAR_HEIGHT, LOOKS[kind][1], tip);
    if (width < HAIRLINE) hairlines.push(bar);
    else yield bar;
    const label = `${name}, ${duration(durationNs)}`;
    const shown = [label, name].find((it) => (it.length + 1) * CHARACTER_WIDTH < width);
    if (shown && width > FEWEST_CHARACTERS * CHARACTER_WIDTH)
      yield text(x + 4, y + BASELINE, shown, 'pointer-events="none"');
  }
  yield* hairlines;
}
