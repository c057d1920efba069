/** The latency report: wake-ups, responses, critical sections and priority inversions. */
import { MAX_WATCHED_TASKS } from '../limits.js';
import type { Covered, Playback, Range } from '../playback.js';
import { entry, type Work } from '../work.js';
import { BudgetJudge, type LatencyBudget } from './budget.js';
import { Describer, type InversionReport, type SectionReport, type ShareReport } from './describe.js';
import { taskRef, type TaskRef } from './describe.js';
import { Distribution, type Summary } from './distribution.js';
import type { KernelKind } from './kernel-watch.js';
import { Monitor, type ResponseSpec } from './monitor.js';
import { type Activity, type Inversion, isUnbounded, type Response, type Section } from './spans.js';
import type { Span, WakeUp } from './spans.js';

export interface LatencyOptions extends Range {
  responses?: ResponseSpec[];
  latencyBudget?: LatencyBudget;
}

type Counted<Report> = Report & { count: number };

export interface LatencyReport {
  range: Covered;
  kernel: KernelKind | null;
  wakeUps: { task: TaskRef; latency: Summary; worstStartNs: number; worstBehind: ShareReport<Activity>[] }[];
  responses: (ResponseSpec & { latency: Summary; worstStartNs: number })[];
  /** The longest from each place in the code, with how many began there. */
  interruptsOff: Counted<SectionReport>[];
  dispatchOff: Counted<SectionReport>[];
  /** The longest of each waiter, holder, lock and kind. */
  inversions: Counted<InversionReport>[];
  /** How the budget was broken. */
  failure: string | null;
}

const REPORTED_SECTIONS = 10;
const REPORTED_INVERSIONS = 50;
/** Beyond this many places, a new one is kept only if it is the longest of all. */
const MAX_GROUPS = 16_384;

const lengthOf = ({ start, end }: Span): number => end - start;

/** Spans in groups, of which each keeps its longest. */
class Longest<Kind extends Span> {
  private readonly groups = new Map<string | number, { worst: Kind; count: number; times: Distribution }>();
  private record = 0;

  constructor(private readonly most = MAX_GROUPS) {}

  add(key: string | number, span: Kind, ns?: number): void {
    const hasRoom = this.groups.size < this.most || this.groups.has(key);
    if (!hasRoom && lengthOf(span) <= this.record) return;
    if (!hasRoom) this.groups.delete(this.groups.keys().next().value!);
    this.record = Math.max(this.record, lengthOf(span));
    const group = entry(this.groups, key, () => ({ worst: span, count: 0, times: new Distribution() }));
    group.count++;
    if (ns !== undefined) group.times.add(ns);
    if (lengthOf(span) > lengthOf(group.worst)) group.worst = span;
  }

  longestFirst(): { worst: Kind; count: number; times: Distribution }[] {
    return [...this.groups.values()].sort((a, b) => lengthOf(b.worst) - lengthOf(a.worst));
  }
}

export function* measureLatency(playback: Playback, options: LatencyOptions): Work<LatencyReport> {
  const { board, program } = playback;
  const describer = new Describer(program, board.config.clockHz);
  const judge = new BudgetJudge(options.latencyBudget ?? {}, describer);
  const wakeUps = new Longest<WakeUp>(MAX_WATCHED_TASKS);
  const responses = new Longest<Response>();
  const sections = { interruptsOff: new Longest<Section>(), dispatchOff: new Longest<Section>() };
  const inversions = new Longest<Inversion>();

  function take(span: Span): void {
    judge.check(span);
    const ns = describer.ns(lengthOf(span));
    if (span.kind === 'wakeUp') wakeUps.add(`${span.task.id} ${span.task.name}`, span, ns);
    if (span.kind === 'response') responses.add(`${span.interrupt} ${span.symbol}`, span, ns);
    if (span.kind === 'inversion') {
      inversions.add(
        [span.task.id, span.holder.id, span.cause, span.lock?.key, isUnbounded(span)].join(),
        span,
      );
    }
    if ((span.kind === 'interruptsOff' || span.kind === 'dispatchOff') && !span.unfinished) {
      sections[span.kind].add(span.fromPc ?? `task ${span.task?.id}`, span);
    }
  }

  let monitor!: Monitor;
  const wanted = [...(options.responses ?? []), ...(options.latencyBudget?.responses ?? [])];
  const range = yield* playback.through(options, () => {
    monitor = new Monitor(board, program, wanted, take);
    judge.requireMeasurable(monitor);
  });
  monitor.finish();
  playback.warning ??= monitor.warning;

  const longest = (kind: Section['kind']): Counted<SectionReport>[] =>
    sections[kind]
      .longestFirst()
      .slice(0, REPORTED_SECTIONS)
      .map(({ worst, count }) => ({ ...describer.section(worst), count }));
  return {
    range,
    kernel: monitor.kernel ?? null,
    wakeUps: wakeUps
      .longestFirst()
      .map(({ worst, times }) => ({
        task: taskRef(worst.task),
        latency: times.summary()!,
        worstStartNs: describer.ns(worst.start),
        worstBehind: describer.shares(worst.behind),
      }))
      .sort((a, b) => a.task.priority - b.task.priority),
    responses: responses.longestFirst().map(({ worst: { interrupt, symbol, start }, times }) => ({
      interrupt,
      symbol,
      latency: times.summary()!,
      worstStartNs: describer.ns(start),
    })),
    interruptsOff: longest('interruptsOff'),
    dispatchOff: longest('dispatchOff'),
    inversions: inversions
      .longestFirst()
      .slice(0, REPORTED_INVERSIONS)
      .map(({ worst, count }) => ({ ...describer.inversion(worst), count })),
    failure: judge.finish() ?? null,
  };
}
