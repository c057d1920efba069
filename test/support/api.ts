/** A plain HTTP client for the service that holds every reply, and every event, to the description. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { afterAll, beforeAll, expect } from 'vitest';
import { loadDescription } from '../../src/api/description.js';
import { type Service, type ServiceOptions, startService } from '../../src/api/service.js';
import { checker } from '../../src/api/validation.js';

export const description = loadDescription();

const EVENT_SCHEMAS = {
  board: {
    console: 'ConsoleEvent',
    state: 'StateEvent',
    fatal: 'FatalError',
    device: 'DeviceEvent',
    m5: 'DeviceEvent',
    checkpoint: 'Checkpoint',
  },
  suite: { run: 'Run', state: 'SuiteSummary' },
};
const checkers = new Map();

function holdTo(schema, value) {
  if (!checkers.has(schema)) checkers.set(schema, checker(schema, 'body'));
  return checkers.get(schema)(value);
}

function operationFor(method: string, url: string) {
  const [path] = url.split('?');
  const matches = (template: string) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}$`).test(path);
  return description.operations.find((each) => each.method === method.toLowerCase() && matches(each.path));
}

export const example = (name: string) => readFileSync(new URL(`../../examples/${name}.elf`, import.meta.url));

export class Api {
  /** The operations that have answered with success. */
  readonly exercised = new Set<string>();

  constructor(public url = '') {}

  /** The body is JSON if it is a plain object. */
  open(method: string, path: string, body?, init: RequestInit = {}) {
    const isJson = body?.constructor === Object;
    const headers = { ...(isJson && { 'content-type': 'application/json' }), ...init.headers };
    return fetch(this.url + path, { ...init, method, headers, body: isJson ? JSON.stringify(body) : body });
  }

  async send(method: string, path: string, body?, headers = {}) {
    const response = await this.open(method, path, body, { headers });
    const { status } = response;
    const bytes = Buffer.from(await response.arrayBuffer());
    const [type] = (response.headers.get('content-type') ?? '').split(';');
    const operation = operationFor(method, path);
    if (!response.ok) {
      expect(type).toBe('application/problem+json');
      const problem = holdTo(description.schemas.Problem, JSON.parse(bytes.toString()));
      expect(problem.status).toBe(status);
      return { status, body: problem, headers: response.headers };
    }
    this.exercised.add(operation.operationId);
    expect(Object.keys(operation.responses)).toContain(String(status));
    const { content } = operation.responses[status];
    expect(Object.keys(content ?? { '': 0 })).toContain(type);
    const parsed =
      type === 'application/json' ? holdTo(content[type].schema, JSON.parse(bytes.toString())) : bytes;
    return { status, body: parsed, headers: response.headers };
  }

  async ok(method: string, path: string, body?, headers?) {
    const reply = await this.send(method, path, body, headers);
    if (reply.status >= 300) throw new Error(`${method} ${path}: ${reply.status} ${reply.body.detail}`);
    return reply.body;
  }

  get(path: string) {
    return this.ok('GET', path);
  }

  post(path: string, body?, headers?) {
    return this.ok('POST', path, body, headers);
  }

  /** The status and detail of a refusal, as one line. */
  async refusal(method: string, path: string, body?, headers?) {
    const reply = await this.send(method, path, body, headers);
    return `${reply.status} ${reply.body.detail}`;
  }

  async upload(image: Uint8Array): Promise<string> {
    return (await this.post('/v1/images', image)).id;
  }

  /** Starts a board, and waits until it is not running. */
  async settled(request) {
    return this.post('/v1/boards?wait=50', request);
  }

  async runTo(board: string, until?) {
    return this.post(`/v1/boards/${board}/resume?wait=50`, { until });
  }

  async console(board: string) {
    return (await this.get(`/v1/boards/${board}/console`)).toString('latin1');
  }

  /** All that decides a board's future, for comparing two. */
  async fingerprint(board: string) {
    const { instructions, cycle, simulatedNs, ...view } = await this.get(`/v1/boards/${board}`);
    const registers = await this.get(`/v1/boards/${board}/registers`);
    const memory = (await this.get(`/v1/boards/${board}/memory?address=0x40000000&length=65536`)).toString(
      'hex',
    );
    const console = await this.console(board);
    return { instructions, cycle, simulatedNs, exitCode: view.stop?.exitCode, registers, memory, console };
  }

  async *stream(path: string, after?: number) {
    const headers = after === undefined ? {} : { 'last-event-id': String(after) };
    const response = await this.open('GET', path, undefined, { headers });
    expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/event-stream']);
    this.exercised.add(operationFor('GET', path).operationId);
    const schemas = path.startsWith('/v1/suites') ? EVENT_SCHEMAS.suite : EVENT_SCHEMAS.board;
    const messages = response.body
      .pipeThrough(new TextDecoderStream())
      .pipeThrough(new EventSourceParserStream());
    for await (const { id, event, data } of messages) {
      yield { id: Number(id), event, data: holdTo(description.schemas[schemas[event]], JSON.parse(data)) };
    }
  }

  async events(path: string, after?: number) {
    const events = [];
    for await (const event of this.stream(path, after)) events.push(event);
    return events;
  }
}

export const consoleOf = (events) =>
  Buffer.concat(
    events.filter(({ event }) => event === 'console').map(({ data }) => Buffer.from(data.base64, 'base64')),
  );

/** Gives a maker of folders that last until the file's tests are over. */
export function scratchFolders() {
  const root = mkdtempSync(join(tmpdir(), 'flatsat-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => mkdtempSync(join(root, 'data-'));
}

/** A real service in this process, for the tests of one file. */
export function useService(options: ServiceOptions = {}) {
  const folder = scratchFolders();
  const api = new Api() as Api & { service: Service };
  beforeAll(async () => {
    api.service = await startService({ port: 0, data: folder(), workers: 2, logLevel: 'silent', ...options });
    api.url = api.service.url;
  });
  afterAll(() => api.service.close());
  return api;
}
