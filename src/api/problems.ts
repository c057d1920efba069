/** Every error reply, as an RFC 9457 problem. */
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Problem } from '../contract/types.js';
import { diskFull, isDiskFull, LabError, messageOf } from '../lab/errors.js';
import type { Operation } from './description.js';
import { quote } from './validation.js';

const PROBLEM_TYPE = 'application/problem+json';
const Status = {
  badRequest: 400,
  unauthorized: 401,
  notFound: 404,
  wrongMethod: 405,
  tooMany: 429,
  longHeaders: 431,
  fault: 500,
  unavailable: 503,
} as const;
const RETRY_AFTER_SECONDS = 1;

export function handleError(error: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  if (error instanceof LabError) return send(reply, error.status, error.message, error.retryAfterSeconds);
  const { statusCode = Status.fault } = error as { statusCode?: number };
  if (statusCode < Status.fault)
    return send(reply, statusCode, `The request is malformed: ${messageOf(error)}.`);
  request.log.error({ err: error }, 'a request failed');
  if (isDiskFull(error)) return handleError(diskFull(), request, reply);
  return send(reply, Status.fault, `The service failed: ${messageOf(error)}. Its log has the details.`);
}

export function handleUnknownRoutes(app: FastifyInstance, operations: Operation[]): void {
  const routes = operations.map(({ method, path }) => ({
    method: method.toUpperCase(),
    pattern: new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{\w+\}/g, '[^/]+')}/?$`),
  }));
  app.setNotFoundHandler((request, reply) => {
    const [path = ''] = request.url.split('?');
    const allowed = [
      ...new Set(routes.filter(({ pattern }) => pattern.test(path)).map(({ method }) => method)),
    ];
    if (allowed.length === 0 || allowed.includes(request.method)) {
      return send(reply, Status.notFound, `There is nothing at ${quote(path)}. /docs lists the routes.`);
    }
    reply.header('allow', allowed.join(', '));
    return send(
      reply,
      Status.wrongMethod,
      `${quote(path)} takes no ${request.method}. Use ${allowed.join(' or ')}.`,
    );
  });
}

/** For bytes that never became a request. */
export function handleClientError(error: Error & { code?: string }, socket: Socket): void {
  const [status, detail] =
    error.code === 'HPE_HEADER_OVERFLOW'
      ? [Status.longHeaders, `The URL and headers hold at most ${maxHeaderSize} bytes. Send shorter ones.`]
      : [Status.badRequest, `The request cannot be read as HTTP: ${error.message}.`];
  const body = JSON.stringify(problem(status, detail));
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: ${PROBLEM_TYPE}`;
  if (socket.writable) socket.write(`${head}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  socket.destroy();
}

function send(
  reply: FastifyReply,
  status: number,
  detail: string,
  retryAfterSeconds = RETRY_AFTER_SECONDS,
): FastifyReply {
  if (status === Status.unauthorized) reply.header('www-authenticate', 'Bearer');
  if (status === Status.tooMany || status === Status.unavailable)
    reply.header('retry-after', retryAfterSeconds);
  return reply.code(status).type(PROBLEM_TYPE).send(problem(status, detail));
}

function problem(status: number, detail: string): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail };
}
