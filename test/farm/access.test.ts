import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { describe, expect, it } from 'vitest';
import { startService } from '../../src/api/service.js';
import { openWebSocket } from '../../src/client/websocket.js';
import { Api, description, example, useService } from '../support/api.js';
import { example as examplePath, folderWith } from '../support/cli.js';
import { has } from '../support/needs.js';
import { spins } from '../support/guests.js';
import { Holder, SECRET, useGuardedService } from './clients.js';
import { flatsatProcess, PATIENT, Served, soon } from './processes.js';

const data = folderWith();
const admin = useGuardedService({ data });
const open = useService({ workers: 1 });

const PUBLIC = ['/healthz', '/openapi.json'];
const guarded = description.operations.filter(({ path }) => !PUBLIC.includes(path));
const urlOf = (path: string, id = 'x') => path.replace(/\{\w+\}/, id).replace(/\{\w+\}/g, 'x');
const acts = ({ method, responses }) => method !== 'get' || '101' in responses;

/** Written apart from the service's own rules. The first is refused for want of the right, and the second is not. */
function rightsAround(operation): [lacking: string[], enough: string] {
  const { path } = operation;
  if (path === '/v1/workers/link') return [['read', 'run'], 'worker'];
  if (/^\/v1\/(tokens(?!\/self)|storage\/)/.test(path)) return [['read', 'run', 'worker'], 'administrator'];
  if (!acts(operation)) return [['worker'], 'read'];
  // An operation that changes nothing may be open to readers, if it says so.
  return operation['x-any-owner'] ? [['worker'], 'run'] : [['read', 'worker'], 'run'];
}

describe('every operation but liveness and the description', () => {
  it('refuses a missing, wrong or revoked token', async () => {
    const revoked = await admin.grant('administrator');
    await admin.ok('DELETE', `/v1/tokens/${revoked.id}`);
    const clients = [new Api(admin.url), new Holder(admin.url, `${SECRET}x`), revoked];
    for (const { method, path } of guarded) {
      for (const client of clients) {
        const { status, headers } = await client.send(method.toUpperCase(), urlOf(path));
        expect(`${method} ${path} ${status} ${headers.get('www-authenticate')}`).toBe(
          `${method} ${path} 401 Bearer`,
        );
      }
      if (method === 'get') expect((await clients[0].open('HEAD', urlOf(path))).status).toBe(401);
    }
    for (const path of [...PUBLIC, '/docs', '/docs/json'])
      expect((await clients[0].open('GET', path)).status).toBe(200);
  });

  it('refuses a token without the right, and takes one with it', async () => {
    const holders = {};
    for (const right of ['read', 'run', 'worker', 'administrator'])
      holders[right] = await admin.grant(right, { requestsPerSecond: null });
    for (const operation of guarded) {
      const [method, url] = [operation.method.toUpperCase(), urlOf(operation.path)];
      const [lacking, enough] = rightsAround(operation);
      for (const right of lacking)
        expect(await holders[right].refusal(method, url), `${method} ${url}`).toMatch(
          `403 The token "token-`,
        );
      expect([401, 403], `${method} ${url}`).not.toContain(await holders[enough].status(method, url));
    }
  });

  it("refuses a WebSocket's handshake in the same way", async () => {
    const reader = await admin.grant('read');
    for (const { path } of guarded.filter(({ responses }) => '101' in responses)) {
      await expect(openWebSocket(admin.url + urlOf(path))).rejects.toMatchObject({ status: 401 });
      await expect(openWebSocket(admin.url + urlOf(path), reader.secret)).rejects.toMatchObject({
        status: 403,
      });
    }
  });
});

describe("another token's resources", () => {
  it('can be read and copied, but no operation acts on them', async () => {
    const [alice, bob] = [
      await admin.grant('run', {}, 'alice'),
      await admin.grant('run', { requestsPerSecond: null }),
    ];
    const image = await alice.upload(spins('hers'));
    const { id: board } = await alice.post('/v1/boards', { image, paused: true });
    const { id: checkpoint } = await alice.post(`/v1/boards/${board}/checkpoints`);
    // Her runs start when Bob's ends, and so outside any request of hers.
    const blocker = await bob.post('/v1/runs', spins());
    const suite = await alice.post('/v1/suites', { runs: [{ image: await alice.upload(example('crash')) }] });
    await bob.post(`/v1/runs/${blocker.id}/cancel`);
    const [run] = (await alice.get(`/v1/suites/${suite.id}?wait=50`)).runs;
    const record = await bob.get(`/v1/fatal-errors/${run.stop.fatalError}`);
    const hers = [image, board, checkpoint, suite.id, run.id, run.board, record.id, record.checkpoint];

    const changing = guarded.filter((each) => acts(each) && each.path.includes('{') && !each['x-any-owner']);
    for (const { method, path } of changing.filter((each) => !each.path.startsWith('/v1/tokens'))) {
      for (const id of hers)
        expect(await bob.refusal(method.toUpperCase(), urlOf(path, id)), `${method} ${path}`).toMatch(
          /^403 .* belongs to the token "alice"/,
        );
    }
    for (const id of hers) await alice.ok('PUT', `/v1/pins/${id}`);

    const copy = await bob.post('/v1/boards', { checkpoint, paused: true });
    expect(await alice.status('DELETE', `/v1/boards/${copy.id}`)).toBe(403);
    expect(await bob.status('DELETE', `/v1/boards/${copy.id}`)).toBe(204);
    expect(await admin.status('DELETE', `/v1/boards/${board}`)).toBe(204);
  });

  it('are not reached through an idempotency key', async () => {
    const submit = async (client) =>
      client.post('/v1/runs?wait=50', example('hello'), { 'idempotency-key': 'k' });
    const [one, other] = [await admin.grant(), await admin.grant()];
    const { id } = await submit(one);
    expect((await submit(other)).id).not.toBe(id);
    expect((await submit(one)).id).toBe(id);
  });
});

describe('a named token', () => {
  it('is shown once, and stored only as a hash', async () => {
    const { id, secret } = await admin.grant('read', {}, 'once');
    expect(
      JSON.stringify([await admin.get('/v1/tokens'), await admin.get(`/v1/tokens/${id}`)]),
    ).not.toContain(secret);
    const files = readdirSync(data).filter((name) => name.startsWith('flatsat.db'));
    // Another process reads them, because closing a file here would drop SQLite's locks on it.
    const stored = execFileSync('cat', files, { cwd: data, maxBuffer: 1 << 30 });
    expect([id, secret, SECRET].map((each) => stored.includes(each))).toEqual([true, false, false]);
    expect(await admin.refusal('POST', '/v1/tokens', { name: 'once', right: 'run' })).toMatch(
      /^409 .*another name/,
    );
  });

  it('loses its open streams when it is revoked', async () => {
    const { id: board } = await admin.post('/v1/boards', {
      image: await admin.upload(spins()),
      paused: true,
    });
    const reader = await admin.grant('read');
    const stream = reader.stream(`/v1/boards/${board}/events`);
    await stream.next();
    await admin.ok('DELETE', `/v1/tokens/${reader.id}`);
    await expect(stream.next()).rejects.toThrow(/terminated/);
  });

  it('cannot be made on a service that checks none', async () => {
    expect(await open.refusal('POST', '/v1/tokens', { name: 'a', right: 'run' })).toMatch(
      /^409 .*FLATSAT_TOKEN/,
    );
  });
});

describe('listening', () => {
  it('beyond loopback needs a token or the flag', async () => {
    // The port is taken, so the service never does listen there.
    const start = (options) =>
      startService({
        host: '0.0.0.0',
        port: Number(new URL(open.url).port),
        workers: 1,
        logLevel: 'silent',
        ...options,
      });
    await expect(start({})).rejects.toThrow(/has no token.*--allow-anonymous/);
    await expect(start({ allowAnonymous: true })).rejects.toThrow(/is in use/);
    await expect(start({ token: SECRET })).rejects.toThrow(/is in use/);
  });

  it('serves a client that offers to switch to HTTP/2', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    const sent = request(`${open.url}/v1/runs?wait=50`, { method: 'POST', headers }).end(example('hello'));
    const [response] = await once(sent, 'response');
    expect(JSON.parse(await text(response)).verdict).toBe('passed');
  });
});

describe.runIf(has('openssl'))('a served process', PATIENT, () => {
  function certify(folder: string, organisation: string) {
    const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
    const kind =
      '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -addext subjectAltName=IP:127.0.0.1';
    execFileSync(
      'openssl',
      ['req', ...kind.split(' '), '-subj', `/O=${organisation}`, '-out', cert, '-keyout', key],
      {
        stdio: 'ignore',
      },
    );
    return { cert, key };
  }

  it('speaks TLS, serves the token commands, logs no secret, and takes a new certificate', async () => {
    const folder = folderWith();
    const { cert, key } = certify(folder, 'first');
    await expect(startService({ tlsCert: cert })).rejects.toThrow(/both/);
    await expect(startService({ tlsCert: cert, tlsKey: cert })).rejects.toThrow(/cannot be used for TLS/);
    const { api, child } = await new Served([
      '--tls-cert',
      cert,
      '--tls-key',
      key,
      '--log-level',
      'trace',
    ]).start();
    const command = async (args: string[], env = {}) => {
      const client = flatsatProcess(args, { FLATSAT_URL: api.url, NODE_EXTRA_CA_CERTS: cert, ...env });
      return `${await client.exited} ${client.output}`;
    };

    expect(await command(['tokens'], { NODE_EXTRA_CA_CERTS: '' })).toMatch(
      /^2 .*not trusted.*NODE_EXTRA_CA_CERTS/,
    );
    const [, secret] = /^0 (\S+)\n$/.exec(
      await command(['tokens', 'create', 'ci', '--requests-per-second', '2']),
    );
    // A run takes more than two requests, so the command has to wait its rate out.
    expect(await command(['run', '--no-stdin', examplePath('hello')], { FLATSAT_TOKEN: secret })).toMatch(
      /^0 Hello/,
    );
    expect(await command(['runs', 'show', `${secret}-${SECRET}`])).toMatch(/^2 /);
    expect(await command(['tokens', 'revoke', 'ci'])).toBe('0 ');
    await child.prints(/token revoked/);
    expect(child.output).toContain('/v1/runs/[secret]-[secret]');
    expect([secret, SECRET].filter((each) => child.output.includes(each))).toEqual([]);

    certify(folder, 'second');
    child.process.kill('SIGHUP');
    await soon(async () => {
      const socket = connect({
        host: '127.0.0.1',
        port: Number(new URL(api.url).port),
        ca: readFileSync(cert),
      });
      await once(socket, 'secureConnect');
      expect(socket.getPeerCertificate().subject.O).toBe('second');
      socket.destroy();
    });
  });
});
