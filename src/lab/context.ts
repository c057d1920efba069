import { randomBytes } from 'node:crypto';
import type { Store } from '../store/store.js';
import type { TokenQuotas } from './access/quotas.js';
import type { Tokens } from './access/tokens.js';
import type { Changes } from './changes.js';
import type { WorkerPool } from './workers/pool.js';

const ID_BYTES = 8;

export interface Logger {
  info(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

/** What the parts of a lab share. */
export interface Context {
  store: Store;
  pool: WorkerPool;
  /** The threads of a farm's workers. */
  remotePools: Set<WorkerPool>;
  /** The version of the code that the threads run. */
  engine(): string;
  tokens: Tokens;
  quotas: TokenQuotas;
  changes: Changes;
  /** A board that is paused and unused for this long leaves its worker. */
  parkAfterMs: number;
  logger: Logger;
}

export interface Created<Value> {
  value: Value;
  /** False when an earlier request had made it. */
  isNew: boolean;
}

export function newId(prefix: string): string {
  return `${prefix}_${randomBytes(ID_BYTES).toString('hex')}`;
}

export function now(): string {
  return new Date().toISOString();
}
