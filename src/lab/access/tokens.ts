import { randomBytes } from 'node:crypto';
import type { Quotas, Right, TokenRequest } from '../../contract/types.js';
import { MiB } from '../../sim/units.js';
import { ADMINISTRATOR } from '../../store/actor.js';
import type { Store } from '../../store/store.js';
import type { TokenRecord } from '../../store/tokens.js';
import { sha256 } from '../checkpoints/blobs.js';
import { newId, now } from '../context.js';
import { conflict, found } from '../errors.js';
import { definedOf } from '../options.js';

export { actAs } from '../../store/actor.js';
export type { TokenRecord };

const SECRET_PREFIX = 'flatsat_';
const SECRET_BYTES = 32;
/** Finds a named token's secret in any text. */
export const SECRET_PATTERN = /flatsat_[0-9a-f]{64}/g;
export const MAX_TOKENS = 10_000;

export const DEFAULT_QUOTAS: Required<Quotas> = {
  boards: 256,
  queuedRuns: 20_000,
  storageBytes: 50 * 1024 * MiB,
  requestsPerSecond: 500,
};
const NO_QUOTAS: Required<Quotas> = {
  boards: null,
  queuedRuns: null,
  storageBytes: null,
  requestsPerSecond: null,
};

const IMPLIED: Record<Right, Right[]> = {
  read: ['read'],
  run: ['read', 'run'],
  worker: ['worker'],
  administrator: ['read', 'run', 'worker', 'administrator'],
};

export function grants({ right }: TokenRecord, needed: Right): boolean {
  return IMPLIED[right].includes(needed);
}

/** The administrator's token, and the named ones that it makes. Only their hashes are kept. */
export class Tokens {
  /** Without the administrator's secret, everyone is the administrator. */
  readonly required: boolean;
  readonly administrator: TokenRecord = {
    id: ADMINISTRATOR,
    name: ADMINISTRATOR,
    right: 'administrator',
    quotas: NO_QUOTAS,
    createdAt: now(),
    revokedAt: null,
  };
  /** A guesser learns nothing from how long it takes to look up a hash. */
  private readonly byHash: Map<string, TokenRecord>;
  private readonly named: Map<string, TokenRecord>;
  private readonly watchers = new Set<(id: string) => void>();

  constructor(
    private readonly store: Store,
    secret: string | undefined,
  ) {
    this.required = secret !== undefined;
    this.byHash = new Map(store.tokens.all());
    this.named = new Map([...this.byHash.values()].map((token) => [token.id, token]));
    if (secret !== undefined) this.byHash.set(sha256(secret), this.administrator);
  }

  authenticate(secret: string): TokenRecord | undefined {
    const token = this.byHash.get(sha256(secret));
    return token?.revokedAt === null ? token : undefined;
  }

  create({ name, right, quotas }: TokenRequest): { token: TokenRecord; secret: string } {
    // It would outlive the open service, in the hands of anyone who had reached that.
    if (!this.required) throw conflict('This service checks no tokens. Start it with FLATSAT_TOKEN set.');
    const valid = this.list().filter((token) => token.revokedAt === null);
    if (name === ADMINISTRATOR || valid.some((token) => token.name === name))
      throw conflict(`There is a token called ${JSON.stringify(name)} already. Choose another name.`);
    if (valid.length >= MAX_TOKENS)
      throw conflict(`The service has its limit of ${MAX_TOKENS} tokens. Revoke some.`);

    const defaults = right === 'administrator' ? NO_QUOTAS : DEFAULT_QUOTAS;
    const token: TokenRecord = {
      id: newId('tok'),
      name,
      right,
      quotas: { ...defaults, ...definedOf(quotas) },
      createdAt: now(),
      revokedAt: null,
    };
    const secret = SECRET_PREFIX + randomBytes(SECRET_BYTES).toString('hex');
    this.store.tokens.add(sha256(secret), token);
    this.byHash.set(sha256(secret), token);
    this.named.set(token.id, token);
    return { token, secret };
  }

  find(id: string): TokenRecord | undefined {
    return this.named.get(id);
  }

  get(id: string): TokenRecord {
    return found(this.find(id), 'token', id);
  }

  /** Oldest first. */
  list(): TokenRecord[] {
    return [...this.named.values()];
  }

  setQuotas(id: string, quotas: Quotas): TokenRecord {
    const token = this.get(id);
    return this.change(token, { quotas: { ...token.quotas, ...definedOf(quotas) } });
  }

  revoke(id: string): void {
    const token = this.get(id);
    this.change(token, { revokedAt: token.revokedAt ?? now() });
    for (const watcher of this.watchers) watcher(id);
  }

  onRevoke(watcher: (id: string) => void): void {
    this.watchers.add(watcher);
  }

  private change(token: TokenRecord, changes: Partial<TokenRecord>): TokenRecord {
    this.store.tokens.update({ ...token, ...changes });
    return Object.assign(token, changes);
  }
}
