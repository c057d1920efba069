/** Spans as a report shows them: in nanoseconds, with names and source lines. */
import { hex } from '../../hex.js';
import type { Frame } from '../../types.js';
import { NS_PER_SECOND } from '../../units.js';
import type { Program } from '../program.js';
import type { TaskName } from './kernel-watch.js';
import { type Activity, type Inversion, type InversionCause, isUnbounded, type Role } from './spans.js';
import type { Section, Share, Span } from './spans.js';

export interface TaskRef {
  id: string;
  name: string | null;
  /** Its own, without inheritance. */
  priority: number;
}

export interface Interval {
  startNs: number;
  durationNs: number;
}

export interface ShareReport<Why> {
  task: TaskRef | null;
  why: Why;
  ns: number;
}

export interface SectionReport extends Interval {
  cpu: number;
  task: TaskRef | null;
  /** Where it was opened and closed, innermost function first. Empty inside the built-in executive. */
  from: Frame[];
  to: Frame[];
}

export interface InversionReport extends Interval {
  waiter: TaskRef;
  holder: TaskRef;
  cause: InversionCause;
  lock: { id: string | null; name: string | null } | null;
  bounded: boolean;
  behind: ShareReport<Role>[];
}

const MAX_SHARES = 8;

export const taskRef = ({ id, name, realPriority }: TaskName): TaskRef => ({
  id: hex(id),
  name,
  priority: realPriority,
});
export const taskLabel = ({ id, name }: Pick<TaskRef, 'id' | 'name'>): string => name?.trim() || id;

export class Describer {
  constructor(
    private readonly program: Program,
    private readonly clockHz: number,
  ) {}

  ns(cycles: number): number {
    return Math.round(cycles * (NS_PER_SECOND / this.clockHz));
  }

  interval({ start, end }: Span): Interval {
    return { startNs: this.ns(start), durationNs: this.ns(end - start) };
  }

  shares<Why extends Activity | Role>(shares: readonly Share<Why>[]): ShareReport<Why>[] {
    return shares
      .slice(0, MAX_SHARES)
      .map(({ task, why, cycles }) => ({ task: task ? taskRef(task) : null, why, ns: this.ns(cycles) }));
  }

  section(span: Section): SectionReport {
    const frames = (pc: number | undefined): Frame[] => (pc === undefined ? [] : this.program.frames(pc));
    const { cpu, task, fromPc, toPc } = span;
    return {
      ...this.interval(span),
      cpu,
      task: task ? taskRef(task) : null,
      from: frames(fromPc),
      to: frames(toPc),
    };
  }

  inversion(span: Inversion): InversionReport {
    const { task, holder, cause, lock, behind } = span;
    return {
      ...this.interval(span),
      waiter: taskRef(task),
      holder: taskRef(holder),
      cause,
      lock: lock ? { id: lock.id, name: lock.name } : null,
      bounded: !isUnbounded(span),
      behind: this.shares(behind),
    };
  }
}
