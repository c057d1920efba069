import type { FatalError } from '../../contract/types.js';
import { formatBacktrace } from './backtrace.js';

/** A record's cycle of waiters and its tasks, as lines. */
export function formatTasks(
  { tasks = [], deadlock, cpu }: Pick<FatalError, 'tasks' | 'deadlock' | 'cpu'>,
  withBacktraces: boolean,
): string[] {
  const lines = tasks.flatMap((task) => {
    const title = `  ${task.name?.trim() || '-'} (${task.id}, priority ${task.priority}): ${task.status}`;
    // The backtrace of the task on the record's CPU is the record's own.
    const frames = withBacktraces && task.cpu !== cpu ? formatBacktrace(task.backtrace) : [];
    return [title, ...frames.map((frame) => `    ${frame}`)];
  });
  return [
    ...(deadlock ? [`deadlock: ${deadlock.message}`] : []),
    ...(lines.length > 0 ? ['tasks:', ...lines] : []),
  ];
}
