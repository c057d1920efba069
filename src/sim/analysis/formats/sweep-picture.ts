/** A sweep as an SVG picture: the latency against the instruction at which the interrupt was raised. */
import type { Sweep } from '../sweep.js';
import { duration, place } from '../timeline/prose.js';
import { box, legend, MARGIN, opening, text, ticks, WIDTH } from './svg.js';

const HEIGHT = 300;
const LEFT = 70;
const RIGHT = WIDTH - 2 * MARGIN;
const TOP = 44;
const BOTTOM = HEIGHT - 54;
const HEADROOM = 1.1;
const COLOURS = { masked: '#4f86c6', response: '#63b377', over: '#e0564a' };

export function* sweepPicture({
  interrupt,
  target,
  latency,
  thresholdNs,
  worst,
  windows,
  trials,
}: Sweep): Generator<string> {
  const first = trials[0]?.instructions ?? 0;
  const tallest = HEADROOM * Math.max(latency?.worstNs ?? 0, thresholdNs ?? 0, 1);
  const width = (RIGHT - LEFT) / Math.max(1, trials.length);
  const xOf = (instructions: number): number => LEFT + (instructions - first) * width;
  const yOf = (ns: number): number => BOTTOM - (ns / tallest) * (BOTTOM - TOP);

  yield* opening(HEIGHT);
  const title = `Interrupt ${interrupt} to ${target}, by the instruction before which it is raised`;
  yield text(MARGIN, TOP / 2, title, 'font-weight="bold"');
  for (const ns of ticks(0, tallest)) {
    yield box(LEFT, yOf(ns), RIGHT - LEFT, 1, '#e4e4e4');
    yield text(LEFT - 6, yOf(ns) + 4, duration(ns), 'text-anchor="end" fill="#666"');
  }
  for (const instructions of ticks(first, first + trials.length)) {
    yield text(xOf(instructions), BOTTOM + MARGIN, String(instructions), 'text-anchor="middle" fill="#666"');
  }
  yield '<g shape-rendering="crispEdges">';
  for (const { instructions, pc, outcome, latencyNs, maskedNs } of trials) {
    if (outcome === 'running') continue;
    const ns = latencyNs ?? tallest;
    const isOver = latencyNs === null || ns > (thresholdNs ?? 0);
    const tip = `${instructions} at ${pc}: ${latencyNs === null ? outcome : duration(ns)}`;
    const bar = (height: number, colour: string): string =>
      box(
        xOf(instructions),
        yOf(height),
        isOver ? Math.max(width, 1) : width,
        BOTTOM - yOf(height),
        colour,
        tip,
      );
    yield bar(ns, isOver ? COLOURS.over : COLOURS.response);
    if (maskedNs) yield bar(maskedNs, COLOURS.masked);
  }
  yield '</g>';
  if (thresholdNs !== null) yield box(LEFT, yOf(thresholdNs), RIGHT - LEFT, 1, COLOURS.over);
  if (worst && windows.length > 0) {
    const x = xOf(worst.instructions);
    const label = `${worst.latencyNs === null ? worst.outcome : duration(worst.latencyNs)} in ${place(worst.frames)}`;
    yield text(x, yOf(worst.latencyNs ?? tallest) - 5, label, x > WIDTH / 2 ? 'text-anchor="end"' : '');
  }
  yield* legend(LEFT, HEIGHT - MARGIN, [
    ['interrupt masked', COLOURS.masked],
    ['response', COLOURS.response],
    [thresholdNs === null ? 'no response' : `over ${duration(thresholdNs)}`, COLOURS.over],
  ]);
  yield '</svg>';
}
