/** Who may call what. The rules come from the description, so a new operation is guarded from its first day. */
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Right } from '../contract/types.js';
import { authorizeChange } from '../lab/access/ownership.js';
import { actAs, grants, type TokenRecord, type Tokens } from '../lab/access/tokens.js';
import type { Context } from '../lab/context.js';
import { forbidden, LabError } from '../lab/errors.js';
import { requireDiskRoom } from '../lab/sharing/disk.js';
import type { Operation } from './description.js';

const UNAUTHORIZED = 401;
/** The page that shows the description. */
const REFERENCE_PAGE = /^\/docs(\/|$)/;

export interface Rule {
  /** Null if the operation needs no token. */
  right: Right | null;
  /** The path parameter that must name something of the caller's. */
  owned?: string;
  /** It makes something that takes room. */
  stores?: boolean;
}

/** A GET reads. Anything else, and a WebSocket, acts on the first thing that its path names. */
export function ruleOf(operation: Operation): Rule {
  const { method, path, responses, security } = operation;
  const acts = method !== 'get' || '101' in responses;
  const right = security ? (security[0]?.token[0] ?? null) : acts ? 'run' : 'read';
  const owned = acts && !operation['x-any-owner'] ? /\{(\w+)\}/.exec(path)?.[1] : undefined;
  return { right, owned, stores: right === 'run' && '201' in responses };
}

const callers = new WeakMap<FastifyRequest, TokenRecord>();

export function callerOf(request: FastifyRequest): TokenRecord {
  return callers.get(request)!;
}

/** Checks each request before its body is read. */
export function guard(
  app: FastifyInstance,
  context: Context,
  operationOf: (request: FastifyRequest) => Operation | undefined,
): void {
  const { tokens, quotas, store } = context;
  const open = new Map<object, { token: string; socket: Socket }>();
  tokens.onRevoke((id) => {
    // A token may revoke itself, and should hear that it has.
    setImmediate(() => open.forEach(({ token, socket }) => token === id && socket.destroy()));
  });

  app.addHook('onRequest', async (request, reply) => {
    if (request.is404 || REFERENCE_PAGE.test(request.routeOptions.url ?? '')) return;
    const operation = operationOf(request);
    const { right, owned, stores }: Rule = operation ? ruleOf(operation) : { right: 'administrator' };
    if (right === null) return;

    const token = authenticate(tokens, request.headers.authorization);
    countRequest(quotas, token, reply);
    if (!grants(token, right)) {
      throw forbidden(
        `The token "${token.name}" has the right "${token.right}", and this needs "${right}". Use another token.`,
      );
    }
    if (owned) authorizeChange(context, token, (request.params as Record<string, string>)[owned]!);
    if (stores) {
      quotas.requireStorageRoom(token);
      requireDiskRoom(store);
    }
    callers.set(request, token);
    open.set(reply, { token: token.id, socket: request.socket });
    reply.raw.once('close', () => open.delete(reply));
  });

  app.addHook('preHandler', (request, _reply, done) => {
    actAs((callers.get(request) ?? tokens.administrator).id, done);
  });
}

function countRequest(quotas: Context['quotas'], token: TokenRecord, reply: FastifyReply): void {
  try {
    quotas.countRequest(token);
  } catch (error) {
    // Tells this 429 from those that waiting alone will not mend.
    reply.header('ratelimit', `"requests";r=0;t=${(error as LabError).retryAfterSeconds}`);
    throw error;
  }
}

function authenticate(tokens: Tokens, authorization: string | undefined): TokenRecord {
  if (!tokens.required) return tokens.administrator;
  const secret = /^bearer +(.+)$/i.exec(authorization ?? '')?.[1];
  const token = secret === undefined ? undefined : tokens.authenticate(secret);
  if (token) return token;
  const cause = secret === undefined ? 'This service needs a token' : 'The token is unknown or revoked';
  throw new LabError(
    UNAUTHORIZED,
    `${cause}. Send a valid one as "Authorization: Bearer TOKEN", or set FLATSAT_TOKEN for the flatsat command.`,
  );
}
