/** The analyses of what a service has stored, and a run's latency budget. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { example, scratchFolders, useService } from '../support/api.js';
import { compileGuest, strip } from '../support/cross-compile.js';
import { has } from '../support/needs.js';
import { parseXml } from '../support/xml.js';

const api = useService();
const folder = scratchFolders();
const analyse = (tool: string, request: object) =>
  api.post(`/v1/analyses/${tool}`, { format: 'json', ...request });
const base64 = (text: string) => Buffer.from(text).toString('base64');
const RESPONSE = { interrupt: 8, symbol: 'control_task' };

describe('a replay', () => {
  it('of a board has its inputs, and ends where the board stands', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(example('echo')), paused: true });
    await api.runTo(id, { instructions: 5000 });
    await api.post(`/v1/boards/${id}/console`, 'abc');
    await api.runTo(id, { instructions: 9000 });
    const { range, functions } = await analyse('profile', { replay: id });
    expect(range).toMatchObject({ to: { instructions: 9000 }, stop: null });
    const { instructions } = await analyse('trace', { replay: id, from: { instructions: 5000 } });
    const values = instructions.flatMap(({ results }) => Object.values(results ?? {}).map(Number));
    expect(values).toEqual(expect.arrayContaining([...Buffer.from('abc')]));
    expect(functions.reduce((sum, { self }) => sum + self, 0)).toBe(9000);
  });

  it('of a run, its fatal error and its checkpoint ends with the instruction that crashed', async () => {
    const run = await api.post('/v1/runs?wait=50', example('crash'));
    const record = await api.get(`/v1/fatal-errors/${run.stop.fatalError}`);
    for (const replay of [run.id, record.id, record.checkpoint]) {
      const { range, instructions } = await analyse('trace', { replay, last: 2 });
      expect(range).toMatchObject({ to: { instructions: run.instructions }, stop: 'crash' });
      expect(instructions).toMatchObject([{ pc: record.trap.pc, trap: record.trap.name }, { text: 'ta 0' }]);
    }
    expect(await api.refusal('POST', '/v1/analyses/profile', { checkpoint: record.checkpoint })).toMatch(
      /^422 .*Replay it/,
    );
  });
});

describe('a sweep', () => {
  it('starts from a checkpoint', async () => {
    const { id } = await api.post('/v1/boards', {
      image: await api.upload(example('dispatcher')),
      paused: true,
    });
    const { instructions } = await api.runTo(id, { symbol: 'dispatch' });
    const { id: checkpoint } = await api.post(`/v1/boards/${id}/checkpoints`);
    const reply = await api.send('POST', '/v1/analyses/sweep', {
      checkpoint,
      count: 40,
      ...RESPONSE,
      budgetNs: 20_000,
    });
    expect([reply.body.trials[0].instructions, reply.body.windows.length]).toEqual([instructions, 1]);
    expect(reply.headers.get('flatsat-failure')).toBe(reply.body.failure);
  });
});

describe('a latency budget', () => {
  const run = async (latencyBudget: object, more = {}) =>
    api.post('/v1/runs?wait=50', { image: await api.upload(example('dispatcher')), latencyBudget, ...more });
  const budget = { responses: [{ ...RESPONSE, ns: 20_000 }] };

  it('leaves a run that keeps it as it is', async () => {
    const plain = await api.post('/v1/runs?wait=50', example('dispatcher'));
    expect(await run(budget)).toMatchObject({ verdict: 'passed', instructions: plain.instructions });
  });

  it('fails a run where it is broken, with a record from which the wait can be drawn', async () => {
    const image = await api.upload(example('dispatcher'));
    const { worst } = await analyse('sweep', { image, from: { symbol: 'dispatch' }, count: 40, ...RESPONSE });
    const stimuli = [{ kind: 'interrupt', line: 8, atNs: 20 * worst.instructions }];
    const failed = await run(budget, { stimuli });
    expect(failed).toMatchObject({
      verdict: 'failed',
      stop: { reason: 'latency' },
      cause: expect.stringContaining('to lead to control_task'),
    });
    expect((await run(budget, { stimuli, expectFailure: true })).verdict).toBe('expected-fail');

    const request = { replay: failed.stop.fatalError, responses: [RESPONSE] };
    const { traceEvents } = await analyse('timeline', { ...request, format: 'perfetto' });
    const waits = traceEvents
      .filter(({ cat }) => cat === 'response')
      .map(({ dur }) => Math.round(dur * 1000));
    expect(waits).toEqual([worst.latencyNs - worst.maskedNs]);
    const picture = await analyse('timeline', { ...request, format: 'svg' });
    expect(parseXml(picture.toString())('text').map(({ text }) => text)).toContain(
      'interrupt 8 to control_task',
    );
  });

  it('names the lines of a critical section that is too long', async () => {
    const { verdict, cause } = await run({ interruptsOffNs: 1000 });
    expect([verdict, cause]).toEqual([
      'failed',
      expect.stringMatching(/Interrupts were off .* to dispatch \(dispatcher.c:\d+\)/),
    ]);
  });

  it('never passes unchecked', async () => {
    expect(await run({ responses: [{ ...RESPONSE, interrupt: 7, ns: 1 }] })).toMatchObject({
      verdict: 'failed',
      cause: expect.stringContaining('interrupt 7 never came'),
    });
    expect(await run({ wakeUpNs: { '*': 1 } })).toMatchObject({
      verdict: 'invalid',
      cause: expect.stringContaining('no kernel'),
    });
  });
});

describe.runIf(has('sparc64-linux-gnu-gcc', 'genhtml'))('coverage', () => {
  it('is merged over a suite, as lcov merges it, and genhtml takes it', async () => {
    const source = 'test/analysis/guests/branches.c';
    const image = await api.upload(compileGuest('-g', '-O0', source));
    const runs = [...'ab'].map((key) => ({ image, input: base64(key) }));
    const stripped = { name: 'bare', image: await api.upload(strip(example('hello'))) };
    const suite = await api.post('/v1/suites?wait=50', { runs: [...runs, stripped] });
    const reply = await api.send('POST', '/v1/analyses/coverage', { suite: suite.id });
    expect(reply.headers.get('flatsat-warning')).toMatch(/^bare: The image has no line information/);

    const own = (text: string) => text.split('end_of_record').find((record) => record.includes(source))!;
    const record = own(reply.body.toString());
    const WAYS = { 'each way once': '1,1', 'one way twice': '0,2', 'no way': '-,-' };
    for (const [index, line] of readFileSync(source, 'utf8').split('\n').entries()) {
      const [, comment] = /\S +\/\* (.*) \*\//.exec(line) ?? [];
      const ways = [...record.matchAll(new RegExp(`^BRDA:${index + 1},0,\\d,(.*)`, 'gm'))].map(
        ([, runs]) => runs,
      );
      if (comment in WAYS) expect(ways.sort().join()).toBe(WAYS[comment]);
      else if (comment) expect(record).toContain(`\nDA:${index + 1},${comment.split(' ').length - 2}\n`);
    }
    expect(record.match(/^FNDA:.*/gm)).toEqual(['FNDA:0,unused', 'FNDA:1,only_b', 'FNDA:2,main']);

    const files = folder();
    const save = (name: string, bytes: Buffer) => (
      writeFileSync(join(files, name), bytes),
      join(files, name)
    );
    const singles = [];
    for (const { id } of suite.runs.slice(0, 2))
      singles.push('-a', save(id, await api.post('/v1/analyses/coverage', { replay: id })));
    const merged = execFileSync('lcov', ['-q', '--rc', 'lcov_branch_coverage=1', ...singles], {
      encoding: 'utf8',
    });
    const counts = (text: string) => text.match(/^(DA|BRDA|FNDA|LH|BRH|FNH):.*/gm)!.sort();
    expect(counts(record)).toEqual(counts(own(merged)));
    execFileSync('genhtml', [
      '-q',
      '--branch-coverage',
      '-o',
      join(files, 'html'),
      save('all.info', reply.body),
    ]);
    expect(readFileSync(join(files, 'html/index.html'), 'utf8')).toContain('Branches');
  });
});

describe('a request', () => {
  it.each([
    ['profile', { image: undefined }, /^422 An analysis needs exactly one of/],
    ['profile', { image: undefined, replay: 'run_0' }, /^404 There is nothing to replay/],
    ['profile', { format: 'svg' }, /^400 .*must be one of/],
    ['trace', { from: { instructions: 9, symbol: 'main' } }, /^422 The point "from" needs exactly one/],
    ['trace', { from: { instructions: 9 }, to: { instructions: 3 } }, /^422 The range ends before it starts/],
    ['trace', { to: { symbol: 'absent' } }, /^422 The image has no symbol "absent"/],
    ['disassembly', { from: '0x10', to: '0x20' }, /^422 The image has no code in that range/],
    ['sweep', { ...RESPONSE, symbol: 'main', interrupt: 32 }, /^400 /],
  ])('for a %s with %j is refused', async (tool, change, message) => {
    const image = await api.upload(example('hello'));
    expect(await api.refusal('POST', `/v1/analyses/${tool}`, { image, ...change })).toMatch(message);
  });

  it('leaves the workers to others meanwhile, and gives its board up when its client goes', async () => {
    const { pool } = api.service.lab.context;
    const before = pool.boardCount;
    const image = await api.upload(example('dispatcher'));
    const request = {
      image,
      from: { symbol: 'dispatch' },
      count: 20_000,
      interrupt: 3,
      symbol: 'exit',
      withinNs: 1e9,
    };
    const client = new AbortController();
    const replies = [1, 2].map(() =>
      api.open('POST', '/v1/analyses/sweep', request, { signal: client.signal }).catch(() => 'left'),
    );
    await vi.waitFor(() => expect(pool.boardCount).toBe(before + 2), 30_000);
    expect((await api.post('/v1/runs?wait=50', example('hello'))).verdict).toBe('passed');
    client.abort();
    expect(await Promise.all(replies)).toEqual(['left', 'left']);
    await vi.waitFor(() => expect(pool.boardCount).toBe(before), 30_000);
  });
});
