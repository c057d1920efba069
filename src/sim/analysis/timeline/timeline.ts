/** A run's spans, laid out in lanes. The Perfetto trace and the picture are both drawn from this. */
import { printable } from '../../debug/printable.js';
import { MAX_TIMELINE_SPANS } from '../limits.js';
import type { Covered, Playback, Range } from '../playback.js';
import { each, entry, type Work } from '../work.js';
import { Describer, type Interval, taskLabel, taskRef } from './describe.js';
import type { TaskName } from './kernel-watch.js';
import { Monitor, type ResponseSpec } from './monitor.js';
import { explainInversion, explainShare, place } from './prose.js';
import type { Span } from './spans.js';

export interface TimelineOptions extends Range {
  responses?: ResponseSpec[];
}

export interface Slice extends Interval {
  kind: Span['kind'];
  name: string;
  detail?: string;
}

/** Its slices are in order, and either nest or lie apart. */
export interface Lane {
  /** `Tasks`, `Responses`, or a CPU. */
  group: string;
  name: string;
  slices: Slice[];
}

export interface Timeline {
  range: Covered;
  lanes: Lane[];
}

export const TASKS = 'Tasks';
const CPU_LANES = ['task', 'interrupts', 'interrupts off', 'dispatch off'] as const;
const SHARES_TOLD = 3;

export function* recordTimeline(playback: Playback, options: TimelineOptions): Work<Timeline> {
  const { board, program } = playback;
  const spans: Span[] = [];
  let monitor!: Monitor;
  const range = yield* playback.through(options, () => {
    monitor = new Monitor(board, program, options.responses ?? [], (span) => {
      if (span.end === span.start || spans.push(span) !== MAX_TIMELINE_SPANS) return;
      const warning = `The timeline ends after ${MAX_TIMELINE_SPANS} spans. Choose a range to see what follows.`;
      board.probes.stopWanted = playback.full(warning);
    });
  });
  monitor.finish();
  playback.warning ??= monitor.warning;

  const layout = new Layout(new Describer(program, board.config.clockHz));
  spans.sort((a, b) => a.start - b.start || b.end - a.end);
  for (const span of spans) {
    layout.add(span);
    yield;
  }
  return { range, lanes: yield* layout.lanes() };
}

class Layout {
  private readonly byKey = new Map<string, { lane: Lane; rank: number[] }>();

  constructor(private readonly describer: Describer) {}

  /** Tasks by priority, then responses, then CPUs. */
  *lanes(): Work<Lane[]> {
    const order = (a: number[], b: number[]): number => a.map((rank, i) => rank - b[i]!).find(Boolean) ?? 0;
    const lanes: Lane[] = [];
    yield* each(
      [...this.byKey.values()].sort((a, b) => order(a.rank, b.rank)),
      ({ lane }) => lanes.push(lane),
    );
    return lanes;
  }

  add(span: Span): void {
    const { describer } = this;
    const put = (lane: Lane, name: string, detail?: string): void =>
      void lane.slices.push({
        kind: span.kind,
        name,
        ...describer.interval(span),
        ...(detail && { detail }),
      });
    switch (span.kind) {
      case 'running':
        put(this.ofCpu(span.cpu, 'task'), taskLabel(taskRef(span.task)));
        return put(this.ofTask(span.task), 'running', `on CPU ${span.cpu}`);
      case 'ready':
        return put(this.ofTask(span.task), 'ready');
      case 'wakeUp': {
        const shares = describer.shares(span.behind.slice(0, SHARES_TOLD));
        return put(this.ofTask(span.task), 'woken', shares.map(explainShare).join(', '));
      }
      case 'waiting':
        return put(
          this.ofTask(span.task),
          `waits for ${span.lock.name?.trim() || span.lock.id || 'a mutex'}`,
        );
      case 'inversion': {
        const inversion = describer.inversion(span);
        const name = `${inversion.bounded ? 'bounded' : 'unbounded'} inversion behind ${taskLabel(inversion.holder)}`;
        return put(this.ofTask(span.task, true), name, explainInversion(inversion));
      }
      case 'interrupt':
        return put(this.ofCpu(span.cpu, 'interrupts'), `interrupt ${span.interrupt}`);
      case 'response': {
        const name = `interrupt ${span.interrupt} to ${printable(span.symbol)}`;
        return put(this.lane('Responses', name, [1, span.interrupt]), name);
      }
      default: {
        const { from, to } = describer.section(span);
        const lane = this.ofCpu(span.cpu, span.kind === 'interruptsOff' ? 'interrupts off' : 'dispatch off');
        const detail = span.unfinished ? `from ${place(from)}` : `from ${place(from)} to ${place(to)}`;
        return put(lane, from.at(-1)?.function ?? lane.name, detail);
      }
    }
  }

  private ofCpu(cpu: number, name: (typeof CPU_LANES)[number]): Lane {
    return this.lane(`CPU ${cpu}`, name, [2, cpu, CPU_LANES.indexOf(name)]);
  }

  private ofTask(task: TaskName, inversions = false): Lane {
    const label = taskLabel(taskRef(task));
    const name = inversions ? `${label} inverted` : `${label} (${task.realPriority})`;
    const rank = [0, task.realPriority, task.id, Number(inversions)];
    return this.lane(TASKS, name, rank, `${task.id} ${label} ${inversions}`);
  }

  private lane(group: string, name: string, rank: number[], key = name): Lane {
    return entry(this.byKey, `${group} ${key}`, () => ({ lane: { group, name, slices: [] }, rank })).lane;
  }
}
