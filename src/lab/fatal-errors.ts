import type { FatalError, Page } from '../contract/types.js';
import type { FatalErrorFilter } from '../store/fatal-errors.js';
import type { Context } from './context.js';
import { found, malformed } from './errors.js';

const RFC_3339 = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/i;

export interface FatalErrorQuery extends Omit<FatalErrorFilter, 'source' | 'sourceName'> {
  /** A number or a name. */
  source?: string;
}

export class FatalErrors {
  constructor(private readonly context: Context) {}

  get(id: string): FatalError {
    return found(this.context.store.fatalErrors.get(id), 'fatal-error', id);
  }

  list({ source, since, until, ...rest }: FatalErrorQuery): Page<FatalError> {
    const bySource = /^\d+$/.test(source ?? '') ? { source: Number(source) } : { sourceName: source };
    const times = { since: storedTime('since', since), until: storedTime('until', until) };
    return this.context.store.fatalErrors.list({ ...rest, ...bySource, ...times });
  }
}

function storedTime(name: string, text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  // An offset's plus sign arrives as a space unless the client escaped it.
  const time = text.replace(/(:\d\d(?:\.\d+)?) (\d\d:\d\d)$/, '$1+$2');
  if (RFC_3339.test(time) && !Number.isNaN(Date.parse(time))) return new Date(time).toISOString();
  throw malformed(`The parameter "${name}" is not an RFC 3339 time. Write it like 2030-01-31T12:00:00Z.`);
}
