import { actor, ADMINISTRATOR } from '../../store/actor.js';
import type { Store } from '../../store/store.js';
import { sha256 } from '../checkpoints/blobs.js';
import type { Created } from '../context.js';
import { unusable } from '../errors.js';

export interface Submission {
  scope: 'run' | 'suite';
  key: string | undefined;
  request: object;
}

/** Calls `insert`, which returns the new id, unless this key has been used. Key and resource commit together. */
export function insertOnce(
  store: Store,
  { scope: kind, key, request }: Submission,
  insert: () => string,
): Created<string> {
  // Each token has keys of its own.
  const scope = actor() === ADMINISTRATOR ? kind : `${kind} ${actor()}`;
  return store.transaction(() => {
    if (key === undefined) return { value: insert(), isNew: true };
    const requestHash = hashOf(request);
    const earlier = store.idempotencyKeys.get(scope, key);
    if (earlier && earlier.requestHash !== requestHash) {
      throw unusable(
        `This Idempotency-Key belongs to a different request (${earlier.resource}). Use a new key.`,
      );
    }
    if (earlier) return { value: earlier.resource, isNew: false };
    const resource = insert();
    store.idempotencyKeys.add(scope, key, { requestHash, resource });
    return { value: resource, isNew: true };
  });
}

/** The order of fields makes no difference. */
export function hashOf(request: object): string {
  return sha256(JSON.stringify(request, withSortedKeys));
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
