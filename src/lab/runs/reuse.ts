/** Runs repeat exactly, so the result of one stands for every identical request. */
import type { Run, Stop } from '../../contract/types.js';
import type { RunRecord } from '../../store/runs.js';
import type { Context } from '../context.js';
import { hashOf } from './idempotency.js';

/** Stops that came from outside the simulation. */
const ACCIDENTS: Stop['reason'][] = ['cancelled', 'interrupted', 'error'];
/** What a run takes over from the one that it reuses is everything but these. */
const OWN_FIELDS = ['id', 'name', 'suite', 'priority', 'limits', 'createdAt', 'finishedAt'] as const;

/** The key of a run that has just finished, unless something besides its request had a say in its result. */
export function reuseKeyOf(context: Context, record: RunRecord): string | undefined {
  const { id, stop, board, reusedFrom } = record.view;
  // That key finds who else needs a board when its run is deleted.
  if (reusedFrom !== undefined) return board ?? undefined;
  const accident = !stop || ACCIDENTS.includes(stop.reason) || stop.limit === 'wallSeconds';
  if (record.request.cluster?.forwards?.length) return undefined;
  return accident || context.store.resources.get(id)?.disturbed ? undefined : keyOf(context, record);
}

/** The result of an identical run, if this one asks for it and there is one. */
export function reusableResult(context: Context, record: RunRecord): Partial<Run> | undefined {
  if (!record.request.reuse) return undefined;
  const earlier = context.store.runs.latestWithReuseKey(keyOf(context, record));
  if (!earlier) return undefined;
  const result: Partial<Run> = {
    ...earlier.view,
    reusedFrom: earlier.view.id,
    startedAt: record.view.createdAt,
  };
  for (const field of OWN_FIELDS) delete result[field];
  return result;
}

/** Every field counts unless it is known not to, so a new option cannot make different runs look alike. */
function keyOf({ engine }: Context, { request, view }: RunRecord): string {
  const ignored = { name: undefined, priority: undefined, cancelOnDisconnect: undefined, reuse: undefined };
  const limits = { ...view.limits, wallSeconds: undefined };
  return hashOf({ engine: engine(), request: { ...request, ...ignored, limits } });
}
