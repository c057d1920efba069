import type { Token } from '../../contract/types.js';
import { actor } from '../../store/actor.js';
import type { Store } from '../../store/store.js';
import { type LabError, tooMany } from '../errors.js';
import type { TokenRecord, Tokens } from './tokens.js';

/** When it is worth asking again. Only the client can make room for a board or for data. */
const RetrySeconds = { boards: 10, queuedRuns: 5, storageBytes: 60 } as const;

interface Bucket {
  requests: number;
  filledAt: number;
}

/** Holds each named token to its share of the service. */
export class TokenQuotas {
  private readonly buckets = new Map<string, Bucket>();

  constructor(
    private readonly store: Store,
    private readonly tokens: Tokens,
  ) {
    // In the store, so that it holds however a board comes to life, and for requests that race.
    store.resources.beforeActive = (kind, owner, { run }) => {
      if (kind === 'boards' && run === null) this.requireBoardRoom(owner);
    };
  }

  show(token: TokenRecord): Token {
    const { resources, runs } = this.store;
    const usage = {
      boards: resources.liveBoards(token.id),
      queuedRuns: runs.count('queued', token.id),
      storageBytes: resources.storedBytes(token.id),
    };
    return { ...token, usage };
  }

  /** A token bucket that holds one second's requests. */
  countRequest({ id, name, quotas }: TokenRecord): void {
    const rate = quotas.requestsPerSecond;
    if (rate === null) return;
    const now = performance.now();
    const bucket = this.buckets.get(id) ?? { requests: Infinity, filledAt: now };
    const requests = Math.min(Math.max(1, rate), bucket.requests + ((now - bucket.filledAt) / 1000) * rate);
    this.buckets.set(id, { requests: requests < 1 ? requests : requests - 1, filledAt: now });
    if (requests >= 1) return;
    throw tooMany(
      `The token "${name}" is over its quota of ${rate} requests a second. Ask less often, as with ?wait or events.`,
      Math.ceil((1 - requests) / rate),
    );
  }

  /** For the token that is asking. */
  requireQueueRoom(runs: number): void {
    const token = this.tokens.find(actor());
    if (!token || token.quotas.queuedRuns === null) return;
    const queued = this.store.runs.count('queued', token.id);
    if (queued + runs <= token.quotas.queuedRuns) return;
    const remedy = runs > token.quotas.queuedRuns ? 'Split the suite' : 'Let some start, cancel some';
    throw exceeded(token, 'queuedRuns', `has ${queued} queued runs and asks for ${runs} more`, remedy);
  }

  requireStorageRoom(token: TokenRecord): void {
    if (token.quotas.storageBytes === null) return;
    const bytes = this.store.resources.storedBytes(token.id);
    if (bytes < token.quotas.storageBytes) return;
    const remedy = 'Delete suites, runs, boards, checkpoints or images';
    throw exceeded(token, 'storageBytes', `stores ${bytes} bytes`, remedy);
  }

  private requireBoardRoom(owner: string): void {
    const token = this.tokens.find(owner);
    if (!token || token.quotas.boards === null) return;
    const boards = this.store.resources.liveBoards(owner);
    if (boards >= token.quotas.boards)
      throw exceeded(token, 'boards', `has ${boards} live boards`, 'Delete some');
  }
}

function exceeded(
  token: TokenRecord,
  quota: keyof typeof RetrySeconds,
  usage: string,
  remedy: string,
): LabError {
  return tooMany(
    `The token "${token.name}" ${usage}, and its quota "${quota}" is ${token.quotas[quota]}. ` +
      `${remedy}, or ask the administrator for more.`,
    RetrySeconds[quota],
  );
}
