import type { Context } from '../context.js';
import { forbidden, LabError } from '../errors.js';
import { grants, type TokenRecord } from './tokens.js';

/** Lets a token act on a resource, or refuses. */
export function authorizeChange({ store, tokens }: Context, token: TokenRecord, id: string): void {
  if (!grants(token, 'administrator')) {
    const owner = store.resources.get(id)?.owner;
    if (owner === undefined)
      throw new LabError(404, `There is nothing with the id ${JSON.stringify(id)}. Check it.`);
    if (owner !== token.id) {
      throw forbidden(
        `${id} belongs to the token "${tokens.find(owner)?.name ?? owner}", so "${token.name}" may only read it. ` +
          'Use that token, or start a board of your own from a checkpoint or a replay of it.',
      );
    }
  }
  store.resources.disturbRun(id);
}
