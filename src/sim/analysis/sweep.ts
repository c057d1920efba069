/** Repeats a stretch of a run with an interrupt raised before each of its instructions, and measures the response. */
import { Board } from '../board.js';
import { printable } from '../debug/printable.js';
import { BadInput } from '../errors.js';
import type { BoardState, Frame, Moment, PageSource } from '../types.js';
import { fitsGlob } from './glob.js';
import { DEFAULT_SWEEP_POINTS, MAX_SWEEP_POINTS } from './limits.js';
import { type Covered, Playback, type Range, type Recording } from './playback.js';
import type { Program } from './program.js';
import { taskLabel, taskRef } from './timeline/describe.js';
import { Distribution, type Summary } from './timeline/distribution.js';
import { NO_KERNEL, watchKernel } from './timeline/kernel-watch.js';
import { duration, place } from './timeline/prose.js';
import { each, type Work } from './work.js';

export interface SweepOptions extends Range {
  /** The line to raise. */
  interrupt: number;
  /** The response is complete when a CPU reaches this symbol, or switches to a task that matches this pattern. */
  symbol?: string;
  task?: string;
  budgetNs?: number;
  /** How long a trial waits for the response. */
  withinNs?: number;
}

export interface Trial {
  /** The interrupt was raised before this instruction, at `pc`. */
  instructions: number;
  cpu: number;
  pc: string;
  /** `running`: the task had a CPU already. `missed`: no response in time. `stopped`: the guest ended first. */
  outcome: 'reached' | 'running' | 'missed' | 'stopped';
  latencyNs: number | null;
  /** The part of it before the CPU took an interrupt. */
  maskedNs: number | null;
  /** Where the CPU then stood. */
  takenPc: string | null;
  /** How the guest ended. */
  message?: string;
}

/** Neighbouring trials that went wrong. */
export interface Window {
  first: number;
  count: number;
  worst: Trial;
  /** Its source lines in order, each with the frames of its first instruction. */
  lines: Frame[][];
  /** Likewise, those at which the interrupts were taken. One that is raised while masked is taken later. */
  takenLines: Frame[][];
}

export interface Sweep {
  range: Covered;
  interrupt: number;
  target: string;
  latency: Summary | null;
  /** The budget, or else twice the median. */
  thresholdNs: number | null;
  /** `frames` are where its interrupt was taken, or else raised. */
  worst: (Trial & { frames: Frame[] }) | null;
  windows: Window[];
  trials: Trial[];
  failure: string | null;
}

interface Site {
  readonly moment: Moment;
  readonly cpu: number;
  readonly pc: number;
}

interface Seen {
  /** Cycles. */
  taken?: number;
  reached?: number;
  takenPc?: number;
}

interface Base {
  readonly state: BoardState;
  readonly page: PageSource;
  readonly inputs: Recording['inputs'];
}

const DEFAULT_WITHIN_NS = 20_000_000;
const OUTLIER_FACTOR = 2;
const MAX_WINDOWS = 100;
const MAX_LINES_OF_A_WINDOW = 20;

export function* sweep(playback: Playback, image: Uint8Array, options: SweepOptions): Work<Sweep> {
  const { board, program } = playback;
  if ((options.symbol === undefined) === (options.task === undefined)) {
    throw new BadInput('A sweep measures the time until a symbol or until a task. Give exactly one of them.');
  }
  if (options.symbol !== undefined) program.addressOf(options.symbol);
  const sites: Site[] = [];
  let base!: Base;
  const count = options.count ?? (options.to ? undefined : DEFAULT_SWEEP_POINTS);
  const range = yield* playback.through({ ...options, count }, () => {
    base = freeze(playback);
    board.probes.onInstruction(({ cpu, pc }) => {
      if (sites.length < MAX_SWEEP_POINTS) return void sites.push({ moment: board.moment, cpu, pc });
      return playback.full(`The sweep ends after ${MAX_SWEEP_POINTS} instructions. Sweep the rest apart.`);
    });
  });
  if (sites.at(-1)?.moment.instructions === range.to.instructions) sites.pop();
  if (sites.length === 0) throw new BadInput('The range holds no instruction. Choose a wider one.');

  const trials: Trial[] = [];
  for (const site of sites) {
    const copy = Board.restore(image, base.state, base.page);
    const repeat = new Playback(copy, program, { inputs: base.inputs, limits: {} }, playback.pacing);
    try {
      const trial = yield* attempt(repeat, site, options);
      if (!trial) break;
      trials.push(trial);
    } finally {
      copy.dispose();
    }
  }
  const isPartial = trials.length < sites.length;
  if (isPartial)
    playback.warning = `The sweep ran out of wall time after ${trials.length} of ${sites.length} trials.`;
  const result = yield* judge(playback, trials, options);
  const unproven = isPartial && options.budgetNs !== undefined ? playback.warning! : null;
  return { range, ...result, failure: result.failure ?? unproven };
}

/** A snapshot's pages last only until its board runs on. */
function freeze({ board, remainingInputs }: Playback): Base {
  const { state, page } = board.snapshot();
  const hashes = Object.values(state.memories).flatMap((pages) => pages.map(([, hash]) => hash));
  const pages = new Map([...new Set(hashes)].map((hash) => [hash, page(hash)]));
  return { state, page: (hash) => pages.get(hash)!, inputs: remainingInputs };
}

/** Undefined if the wall time ran out. */
function* attempt(playback: Playback, site: Site, options: SweepOptions): Work<Trial | undefined> {
  const { board, program } = playback;
  const { instructions } = site.moment;
  const where = { instructions, cpu: site.cpu, pc: program.hex(site.pc) };
  if ((yield* playback.runToMoment(site.moment)) === 'expired') return undefined;

  const raised = board.moment.cycle;
  const seen = watchResponse(playback, options);
  if (seen.reached !== undefined)
    return { ...where, outcome: 'running', latencyNs: null, maskedNs: null, takenPc: null };
  const deadline = board.simulatedNs + Math.max(options.withinNs ?? DEFAULT_WITHIN_NS, options.budgetNs ?? 0);
  playback.diverged = true;
  board.apply({ kind: 'interrupt', line: options.interrupt });
  const rest = yield* playback.runTo({ simulatedNs: deadline });
  if (rest === 'expired') return undefined;

  const since = (cycle: number | undefined): number | null =>
    cycle === undefined ? null : playback.nsOf(cycle - raised);
  const takenPc = seen.takenPc === undefined ? null : program.hex(seen.takenPc);
  const times = { latencyNs: since(seen.reached), maskedNs: since(seen.taken), takenPc };
  const { ending } = board;
  if (seen.reached !== undefined) return { ...where, outcome: 'reached', ...times };
  if (!ending) return { ...where, outcome: 'missed', ...times };
  const message =
    ending.reason === 'exit' ? `The guest exited with status ${ending.exitCode}.` : ending.report.message;
  return { ...where, outcome: 'stopped', ...times, message };
}

/** Notes the cycles at which an interrupt is taken and the target is reached, and ends the run there. */
function watchResponse(playback: Playback, { symbol, task }: SweepOptions): Seen {
  const { board, program } = playback;
  const seen: Seen = {};
  const reach = (cycle: number): void => {
    seen.reached ??= cycle;
    board.probes.stopWanted = playback.full();
  };
  const stopTracing = board.probes.onTrap(({ interrupt, pc }) => {
    if (!interrupt) return;
    seen.taken ??= board.moment.cycle;
    seen.takenPc = pc;
    stopTracing();
  });
  if (symbol !== undefined) {
    board.probes.onAddress(
      program.addressOf(symbol),
      () => void (seen.taken !== undefined && reach(board.moment.cycle)),
    );
  }
  const kernel = watchKernel(board, program, {
    interrupt: (cycle, _cpu, _level, entered) => void (entered && (seen.taken ??= cycle)),
    switched(cycle, _cpu, facts) {
      const to = taskRef(facts);
      if (task !== undefined && (task === to.id || fitsGlob(task, taskLabel(to)))) reach(cycle);
    },
  });
  if (!kernel && task !== undefined) throw new BadInput(`${NO_KERNEL} Sweep until a symbol instead.`);
  return seen;
}

function* judge({ program }: Playback, trials: Trial[], options: SweepOptions): Work<Omit<Sweep, 'range'>> {
  const times = new Distribution();
  yield* each(trials, ({ latencyNs }) => latencyNs !== null && times.add(latencyNs));
  const latency = times.summary();
  const thresholdNs = options.budgetNs ?? (latency && OUTLIER_FACTOR * latency.p50Ns);
  const badness = ({ outcome, latencyNs }: Trial): number =>
    outcome === 'running' ? -1 : (latencyNs ?? Infinity);
  const worstOf = (some: Trial[]): Trial =>
    some.reduce((worst, trial) => (badness(trial) > badness(worst) ? trial : worst));
  const isBad = (trial: Trial | undefined): boolean =>
    trial !== undefined && badness(trial) > (thresholdNs ?? 0);

  const windows: Window[] = [];
  for (let first = 0, end: number; first < trials.length && windows.length < MAX_WINDOWS; first = end + 1) {
    for (end = first; isBad(trials[end]);) end++;
    if (end === first) continue;
    const inside = trials.slice(first, end);
    windows.push({
      first: inside[0]!.instructions,
      count: inside.length,
      worst: worstOf(inside),
      lines: yield* linesOf(
        program,
        inside.map(({ pc }) => pc),
      ),
      takenLines: yield* linesOf(
        program,
        inside.flatMap(({ takenPc }) => takenPc ?? []),
      ),
    });
  }

  const trial = trials.length > 0 ? worstOf(trials) : undefined;
  const worst = trial ? { ...trial, frames: program.frames(Number(trial.takenPc ?? trial.pc)) } : null;
  const target = printable(options.symbol ?? options.task!);
  const fails = worst && (worst.latencyNs === null || worst.latencyNs > (options.budgetNs ?? Infinity));
  const failure = fails
    ? `Arriving in ${place(worst.frames)}, interrupt ${options.interrupt} ${explainTrial(worst, target)}`
    : null;
  return { interrupt: options.interrupt, target, latency, thresholdNs, worst, windows, trials, failure };
}

function* linesOf(program: Program, pcs: string[]): Work<Frame[][]> {
  const lines = new Map<string, Frame[]>();
  for (const pc of pcs) {
    const frames = program.frames(Number(pc));
    const key = frames.map((frame) => `${frame.function} ${frame.file} ${frame.line}`).join();
    if (!lines.has(key) && lines.set(key, frames).size === MAX_LINES_OF_A_WINDOW) break;
    yield;
  }
  return [...lines.values()];
}

export function explainTrial({ outcome, latencyNs, message }: Trial, target: string): string {
  if (outcome === 'stopped') return `had not led to ${target} when the guest ended: ${message}`;
  if (outcome === 'running') return `found ${target} running already.`;
  return latencyNs === null
    ? `did not lead to ${target}.`
    : `took ${duration(latencyNs)} to lead to ${target}.`;
}
