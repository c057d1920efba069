/** A timeline in the Trace Event format, which Perfetto opens. A group of lanes is a process, and a lane a thread. */
import type { Lane, Timeline } from '../timeline/timeline.js';
import { entry } from '../work.js';
import { Streamed } from './json.js';

const NS_PER_MICROSECOND = 1000;

export function perfetto({ lanes }: Timeline): object {
  return { displayTimeUnit: 'ns', traceEvents: new Streamed(events(lanes)) };
}

function* events(lanes: Lane[]): Generator<object> {
  const groups = new Map<string, number>();
  for (const [index, lane] of lanes.entries()) {
    const isNew = !groups.has(lane.group);
    // Perfetto takes a thread with its process's number for the main thread, so the numbers stay apart.
    const ids = { pid: entry(groups, lane.group, () => groups.size + 1), tid: lanes.length + 1 + index };
    const about = (name: string, args: object): object => ({ ph: 'M', ...ids, name, args });
    if (isNew)
      yield* [
        about('process_name', { name: lane.group }),
        about('process_sort_index', { sort_index: ids.pid }),
      ];
    yield* [about('thread_name', { name: lane.name }), about('thread_sort_index', { sort_index: index })];
    for (const { kind, name, startNs, durationNs, detail } of lane.slices) {
      const times = { ts: startNs / NS_PER_MICROSECOND, dur: durationNs / NS_PER_MICROSECOND };
      yield { ph: 'X', ...ids, cat: kind, name, ...times, ...(detail && { args: { detail } }) };
    }
  }
}
