/** Makes a Fastify route of each operation in the description. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { operations } from '../contract/types.js';
import { MAX_JSON_BYTES, parseJson, readBytes } from './bodies.js';
import type { Operation } from './description.js';
import type { Reply } from './replies.js';
import { checker, parameterChecker } from './validation.js';

type Query<Id extends keyof operations> = NonNullable<operations[Id]['parameters']['query']>;
type Body<Id extends keyof operations> =
  NonNullable<operations[Id]['requestBody']> extends { content: { 'application/json': infer Json } }
    ? Json
    : never;

/** A request whose parameters have passed the description. */
export interface Call<Id extends keyof operations> {
  id: string;
  params: operations[Id]['parameters']['path'];
  query: Query<Id>;
  lastEventId: number;
  idempotencyKey: string | undefined;
  /** Reads the JSON body and holds it to the description. */
  body(): Promise<Body<Id>>;
  /** For a route that reads its body itself. */
  checkBody(value: unknown): Body<Id>;
  checkQuery(value: object): Query<Id>;
  request: FastifyRequest;
  /** Aborts when the reply is complete or the client has gone. */
  signal: AbortSignal;
}

/** The compiler sees to it that every operation has one. */
export type Handlers = { [Id in keyof operations]: (call: Call<Id>) => Reply | Promise<Reply> };

/** Given, because the default reason costs a stack trace for each request. */
const REQUEST_ENDED = new Error('The request has ended.');

export function routeUrl({ path }: Operation): string {
  return path.replace(/\{(\w+)\}/g, ':$1');
}

export function addRoute(app: FastifyInstance, operation: Operation, handlers: Handlers): void {
  const handle = handlers[operation.operationId] as (call: unknown) => Reply | Promise<Reply>;
  const checkQuery = parameterChecker(operation, 'query');
  const checkHeaders = parameterChecker(operation, 'header');
  const checkBody = checker(operation.requestBody?.content['application/json']?.schema ?? {}, 'body');

  app.route<{ Params: { id?: string } }>({
    method: operation.method,
    url: routeUrl(operation),
    handler: async (request, reply) => {
      const ended = new AbortController();
      reply.raw.once('close', () => ended.abort(REQUEST_ENDED));
      const headers = checkHeaders(request.headers);
      const respond = await handle({
        id: request.params.id,
        params: request.params,
        query: checkQuery({ ...(request.query as object) }),
        lastEventId: Number(headers['last-event-id'] ?? 0),
        idempotencyKey: headers['idempotency-key'],
        body: async () => checkBody(parseJson(await readBytes(request, 'JSON body', MAX_JSON_BYTES))),
        checkBody,
        checkQuery,
        request,
        signal: ended.signal,
      });
      await respond(reply, ended.signal);
      return reply;
    },
  });
}
