import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { printable } from '../../src/cli/text.js';
import { example, fileWith, flatsat, folderWith, serve, start } from '../support/cli.js';

let service: Awaited<ReturnType<typeof serve>>;
const at = (...args: string[]) => [...args, '--server', service.url];
beforeAll(async () => {
  service = await serve();
});

describe('flatsat serve', () => {
  it('prints a curl line that runs an example', async () => {
    const [, file, url] = await service.prints(/curl -sS --data-binary '?@(.+?)'? '(.+)'\n/);
    const reply = await fetch(url, { method: 'POST', body: readFileSync(file) });
    expect(await reply.json()).toMatchObject({ verdict: 'passed' });
  });

  it('refuses a port that is in use', async () => {
    const { port } = new URL(service.url);
    const result = await flatsat(['serve', '--data', folderWith()], { env: { FLATSAT_PORT: port } });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(port) });
  });

  it('ends cleanly on SIGTERM, and clients then say that it is gone', async () => {
    const { child, done, url } = await serve();
    child.kill('SIGTERM');
    expect((await done).status).toBe(0);
    const result = await flatsat(['boards', '--server', url]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('Cannot reach') });
  });
});

describe('the commands for a service', () => {
  it('list and show runs and fatal errors', async () => {
    await flatsat(at('run', example('crash')));
    const [run] = JSON.parse((await flatsat(at('runs', '--verdict', 'failed', '--json'))).stdout);
    expect((await flatsat(at('runs', 'show', run.id))).stdout).toMatch(/verdict: +failed[^]*read_sensor/);
    expect((await flatsat(at('fatal-errors', 'list', '--run', run.id))).stdout).toContain(
      run.stop.fatalError,
    );
    const { stdout } = await flatsat(at('fatal-errors', 'show', run.stop.fatalError));
    expect(stdout).toMatch(/read_sensor[^]*Registers of CPU 0[^]*psr +0x/);
    expect((await flatsat(at('runs', 'show', 'absent'))).status).toBe(2);
  });

  it.each(['boards', 'clusters'])('pause, resume and delete %s', async (collection) => {
    const cluster = JSON.stringify({ boards: [{ image: resolve(example('echo')) }] });
    const file = collection === 'boards' ? example('echo') : fileWith(cluster);
    const id = (await flatsat(at(collection, 'start', file))).stdout.trim();
    for (const [action, state] of Object.entries({ pause: 'paused', resume: 'running' })) {
      expect((await flatsat(at(collection, action, id))).status).toBe(0);
      expect(JSON.parse((await flatsat(at(collection, 'show', id, '--json'))).stdout).state).toBe(state);
    }
    expect((await flatsat(at(collection, 'delete', id))).status).toBe(0);
    expect((await flatsat(at(collection, 'show', id))).status).toBe(2);
  });

  it('attach to a board, detach, and attach again', async () => {
    const id = (await flatsat(at('boards', 'start', example('echo')))).stdout.trim();
    const first = start(at('attach', id));
    first.child.stdin.write('one\n');
    await first.prints(/one/);
    first.child.kill('SIGINT');
    expect(await first.done).toMatchObject({ status: 0, stderr: expect.stringContaining('Detached') });
    expect((await flatsat(at('boards'))).stdout).toMatch(new RegExp(`${id} +running`));

    const second = await flatsat(at('attach', id), { input: 'two\nquit\n' });
    expect(second).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Type a line.*\none\ntwo\n/) });
    expect((await flatsat(at('boards', 'show', id))).stdout).toMatch(/stop: +exit 0/);
  });
});

it("keeps a guest's text from commanding the terminal or starting a line", () => {
  expect(printable('a\x1b[2J\x9b\r\n::error::é')).toBe('a\\x1b[2J\\x9b ::error::é');
});
