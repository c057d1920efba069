/** Services with tokens, and clients that hold one. */
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { type Service, type ServiceOptions, startService } from '../../src/api/service.js';
import { Api } from '../support/api.js';

export const SECRET = 'the-administrator-s-secret';
const QUIET = { port: 0, workers: 1, logLevel: 'silent', token: SECRET };

export class Holder extends Api {
  id = 'administrator';
  service: Service;

  constructor(
    url = '',
    readonly secret = SECRET,
  ) {
    super(url);
  }

  override open(method: string, path: string, body?, init: RequestInit = {}) {
    const headers = { authorization: `Bearer ${this.secret}`, ...init.headers };
    return super.open(method, path, body, { ...init, headers });
  }

  /** A client with a new token. */
  async grant(right = 'run', quotas = {}, name = `token-${crypto.randomUUID()}`) {
    const { id, secret } = await this.post('/v1/tokens', { name, right, quotas });
    return Object.assign(new Holder(this.url, secret), { id });
  }

  async status(method: string, path: string, body?) {
    return (await this.send(method, path, body)).status;
  }
}

async function open(administrator: Holder, options: ServiceOptions) {
  administrator.service = await startService({ ...QUIET, ...options });
  administrator.url = administrator.service.url;
  return administrator;
}

/** The administrator of a service in this process, for one test. */
export async function guardedService(options: ServiceOptions = {}) {
  const administrator = await open(new Holder(), options);
  onTestFinished(() => administrator.service.close());
  return administrator;
}

/** The same for the tests of one file. */
export function useGuardedService(options: ServiceOptions = {}) {
  const administrator = new Holder();
  beforeAll(async () => void (await open(administrator, options)));
  afterAll(() => administrator.service.close());
  return administrator;
}
