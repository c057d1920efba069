import type { FatalError } from '../contract/types.js';
import { formatBacktrace } from '../lab/judge/backtrace.js';
import { formatTasks } from '../lab/judge/tasks.js';
import { VERDICTS } from '../lab/judge/verdict.js';
import { NS_PER_SECOND } from '../sim/units.js';
import { columns } from './text.js';

/** What a board's report and a stored record have in common. */
export type Report = Pick<
  FatalError,
  | 'source'
  | 'sourceName'
  | 'code'
  | 'codeName'
  | 'trap'
  | 'finalTrap'
  | 'assertion'
  | 'task'
  | 'backtrace'
  | 'cpu'
  | 'tasks'
  | 'deadlock'
>;

function describeTrap(trap: Report['trap'] | undefined): string | undefined {
  if (!trap) return undefined;
  return `${trap.name} (${trap.type}) at ${trap.pc}${trap.address ? `, address ${trap.address}` : ''}`;
}

function named(
  name: string | null | undefined,
  value: string | number | null | undefined,
): string | undefined {
  return name && value !== null ? `${name} (${value})` : (name ?? value)?.toString();
}

/** Rows of label and value, leaving out those with no value. */
export function fields(values: Record<string, string | number | null | undefined>): string[] {
  const known = Object.entries(values).filter(([, value]) => value !== null && value !== undefined);
  return columns(known.map(([label, value]) => [`${label}:`, String(value)]));
}

/** The details that go under a failure's cause. */
export function explainReport(report: Report, maxFrames = Infinity): string[] {
  const { assertion, task, backtrace } = report;
  const details = fields({
    source: named(report.sourceName, report.source),
    code: named(report.codeName, report.code),
    assertion: assertion && `${assertion.expression ?? '?'} at ${assertion.file}:${assertion.line}`,
    trap: describeTrap(report.trap),
    then: describeTrap(report.finalTrap),
    task: named(task?.name, task?.id),
  });
  // A summary has room for what each task was doing, but not for where.
  const tasks = formatTasks(report, maxFrames === Infinity);
  return [...details, ...formatBacktrace(backtrace, maxFrames), ...tasks];
}

export function simulatedTime(ns: number): string {
  return `${(ns / NS_PER_SECOND).toFixed(6)} s`;
}

/** Such as `3 passed, 1 timeout`, in one order however the runs finished. */
export function describeCounts(counts: Record<string, number>): string {
  return VERDICTS.filter((verdict) => counts[verdict])
    .map((verdict) => `${counts[verdict]} ${verdict}`)
    .join(', ');
}
