/** Who is asking. It follows a request through every `await`, so that whatever the request stores has an owner. */
import { AsyncLocalStorage } from 'node:async_hooks';

/** The id of the holder of FLATSAT_TOKEN, and of everyone when there are no tokens. */
export const ADMINISTRATOR = 'administrator';

const actors = new AsyncLocalStorage<string>();

export function actor(): string {
  return actors.getStore() ?? ADMINISTRATOR;
}

export function actAs<Result>(token: string, work: () => Result): Result {
  // The first use of the storage slows every promise, which a service without tokens is spared.
  return token === actor() ? work() : actors.run(token, work);
}
