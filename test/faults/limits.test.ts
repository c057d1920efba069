/** Holds a real service, whose heap is capped, to the table in docs/limits.md. LIMITS_FULL=1 adds a suite of 6,500 runs. */
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { PATIENT, Served, sizeOf } from '../farm/processes.js';
import { description, example } from '../support/api.js';
import { counts, spins } from '../support/guests.js';
import { MiB, onLinux, usageOf } from './inspect.js';

const HEAP_MIB = 192;
/** Bodies are outside the heap. The largest here is a little over 128 MiB. */
const RESIDENT_MIB = 1024;
const UNITS = { KiB: 1024, MiB, GiB: 1024 * MiB };
const FULL = sizeOf('LIMITS_FULL', 0) > 0;

function numbersIn(text: string) {
  return [...text.matchAll(/(\d+(?:,\d{3})*)(?: ([KMG]iB))?/g)].map(
    ([, digits, unit]) => Number(digits.replaceAll(',', '')) * (UNITS[unit] ?? 1),
  );
}

const ROWS = readFileSync(new URL('../../docs/limits.md', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('|'))
  .map((line) => line.split('|').map((cell) => cell.trim()))
  .map(([, , what, limit, past]) => ({ what, limits: numbersIn(limit), past }));

const text = (length: number) => 'x'.repeat(length);
const many = (length: number, item) => Array(length).fill(item);
const zeros = (length: number) => Buffer.alloc(length);
/** Gzip members add up, so a large one costs no time to make. */
const packedZeros = (length: number) => Buffer.concat(many(Math.ceil(length / MiB), gzipSync(zeros(MiB))));
const capped = () =>
  new Served(['--log-level', 'warn'], undefined, {
    NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}`,
  }).start();

/** The row's name, its limit, and the request for a given size. */
function probes(image: string, board: string, cluster: string) {
  const post = (path: string, body?, headers?) => ['POST', `/v1/${path}`, body, headers];
  const get = (path: string, headers?) => ['GET', `/v1/${path}`, undefined, headers];
  const put = (path: string, body) => ['PUT', `/v1/${path}`, body];
  const newBoard = (fields) => post('boards', { image, ...fields });
  const newRun = (fields) => post('runs', { image, ...fields });
  const newCluster = (fields) => post('clusters', { boards: [{ image }], ...fields });
  const steps = (...list) => newRun({ script: { steps: list } });
  const fake = (_, index: number) => [
    `d${index}`,
    { kind: 'fake', base: 0x9000_0000 + index * 256, size: 16 },
  ];
  return [
    ['A JSON body', 16 * MiB, (n) => post('suites', Buffer.alloc(n, ' '))],
    ['A JSON body', 1e6, (n) => post('suites', { runs: many(n, 0) })],
    ['Headers', 16 * 1024, (n) => get('boards', { 'x-filler': text(n) })],
    ['`?wait`', 600, (n) => get(`boards/${board}?wait=${n}`)],
    ['Items in a page', 1000, (n) => get(`boards?limit=${n}`)],
    ['A name', 1000, (n) => newBoard({ name: text(n) })],
    ['A name', 255, (n) => post('runs', { image }, { 'idempotency-key': text(n) })],
    ['A time in a query', 40, (n) => get(`fatal-errors?since=${text(n)}`)],
    ['Size, packed or unpacked', 128 * MiB, (n) => post('images?format=raw', zeros(n))],
    ['Size, packed or unpacked', 128 * MiB, (n) => post('images?format=raw', packedZeros(n))],
    ['Ids in one', 10_000, (n) => post('images/missing', { ids: many(n, image) })],
    ['CPUs, RAM and clock', 4, (n) => newBoard({ cpus: n })],
    ['`simulatedSeconds`', 9e6, (n) => newBoard({ limits: { simulatedSeconds: n } })],
    ['Console, `limits', 256 * MiB, (n) => newBoard({ limits: { consoleBytes: n } })],
    ['`until.console`', 4096, (n) => post(`boards/${board}/resume`, { until: { console: text(n) } })],
    ['One write', 16 * MiB, (n) => post(`boards/${board}/console`, zeros(n))],
    ['One write', 16 * MiB, (n) => put(`boards/${board}/memory?address=0x40000000`, zeros(n))],
    ['One read', 16 * MiB, (n) => get(`boards/${board}/memory?address=0x40000000&length=${n}`)],
    ["A board's devices", 32, (n) => newBoard({ devices: Object.fromEntries(many(n, 0).map(fake)) })],
    ['Stimuli in a request', 4096, (n) => newBoard({ stimuli: many(n, { kind: 'interrupt', line: 1 }) })],
    ['A readfile', 8 * MiB, (n) => put(`boards/${board}/readfile`, zeros(n))],
    ['Boards; shared memory', 32, (n) => newCluster({ boards: many(n, { image }) })],
    ['Boards; shared memory', 16 * MiB, (n) => newCluster({ sharedMemoryBytes: n })],
    ['A quantum', 1e9, (n) => newCluster({ quantumNs: n })],
    ['A quantum', 3.6e12, (n) => newCluster({ network: { latencyNs: n } })],
    ["A cable's speed", 1e10, (n) => newCluster({ network: { bitsPerSecond: n } })],
    ['The pcap file', 256 * MiB, (n) => newCluster({ maxCaptureBytes: n })],
    ['TFTP files', 16 * MiB, (n) => put(`clusters/${cluster}/files/large`, zeros(n))],
    ['Forwards', 64, (n) => newCluster({ forwards: many(n, { board: 0, port: 7 }) })],
    ['A file, packed or unpacked', 1024 * MiB, (n) => post('checkpoints', packedZeros(n))],
    ['`priority`', 1000, (n) => newRun({ priority: n })],
    ['`input`', MiB, (n) => newRun({ input: zeros(n).toString('base64') })],
    ['Runs in a suite', 10_000, (n) => post('suites', { runs: many(n, { image }) })],
    ['Steps', 1000, (n) => steps(...many(n, { send: 'x' }))],
    ['Steps', 64, (n) => newRun({ script: { steps: [{ send: 'x' }], failOn: many(n, { text: 'x' }) } })],
    ['A text to wait for', 65_536, (n) => steps({ send: text(n) })],
    ['All of the texts', 512 * 1024, (n) => steps(...many(Math.ceil(n / 1024), { send: text(1024) }))],
    ['Valid tokens', 64, (n) => post('tokens', { name: text(n), right: 'run' })],
    [
      "A token's requests",
      1e6,
      (n) => post('tokens', { name: 'a', right: 'run', quotas: { requestsPerSecond: n } }),
    ],
    ["A lease's term", 604_800, (n) => post(`boards/${board}/lease`, { seconds: n })],
    ['Wall time', 270, (n) => post('analyses/profile', { image, limits: { wallSeconds: n } })],
    ['Levels of callers', 1000, (n) => post('analyses/call-graph', { image, depth: n })],
  ] as const;
}

describe.runIf(onLinux)('a service with a capped heap', PATIENT, () => {
  it('refuses a request just past each limit as the table says, names the limit, and changes nothing', async () => {
    const { api, child } = await capped();
    const image = await api.upload(spins());
    const { id: board } = await api.post('/v1/boards', { image, paused: true });
    const { id: cluster } = await api.post('/v1/clusters', { boards: [{ image }], paused: true });
    const kinds = ['images', 'boards', 'clusters', 'runs', 'suites', 'checkpoints', 'tokens'];
    const holdings = () =>
      Promise.all(kinds.map(async (kind) => (await api.get(`/v1/${kind}`)).items.length));
    const before = await holdings();

    for (const [what, limit, request] of probes(image, board, cluster)) {
      const row = ROWS.find((each) => each.what.startsWith(what));
      expect.soft(row.limits, what).toContain(limit);
      const { status, body } = await api.send(...request(limit + 1));
      expect.soft(numbersIn(row.past), `${what}: ${body.detail}`).toContain(status);
      expect.soft(numbersIn(body.detail ?? ''), `${what}: ${body.detail}`).toContain(limit);
    }

    expect(await holdings()).toEqual(before);
    expect((await api.post('/v1/runs?wait=200', example('hello'))).verdict).toBe('passed');
    expect(usageOf(child).peakMiB).toBeLessThan(RESIDENT_MIB);
    expect(child.output).not.toContain('"level":');
  });

  it('works at ten times the usual size', async () => {
    const { api, child } = await capped();
    // RTEMS's largest tests have 6 MB, its suite has 650 of them, and few print 100 KB.
    const padded = Buffer.concat([example('hello'), zeros(60 * MiB)]);
    expect((await api.post('/v1/runs?wait=200', padded)).verdict).toBe('passed');
    const talker = await api.settled({ image: await api.upload(counts(MiB)) });
    expect((await api.get(`/v1/boards/${talker.id}/console`)).length).toBe(MiB);
    const image = await api.upload(example('hello'));
    const cluster = await api.post('/v1/clusters?wait=200', { boards: many(30, { image }) });
    expect(cluster.stop).toMatchObject({ reason: 'exit', exitCode: 0 });
    const runs = FULL ? 6500 : 65;
    const suite = await api.post('/v1/suites?wait=280', { runs: many(runs, { image }) });
    expect(suite.counts.passed).toBe(runs);
    expect(child.output).not.toContain('"level":');
  });
});

it('states every bound of the API description', () => {
  const stated = new Set(ROWS.flatMap(({ limits }) => limits));
  const ofType = [1, 2 ** 16 - 1, 2 ** 32 - 1, Number.MAX_SAFE_INTEGER];
  const base64Of = (bytes: number) => 4 * Math.ceil(bytes / 3);
  const bounds = JSON.stringify(description.schemas).matchAll(/"max(?:imum|Length|Items|Properties)":(\d+)/g);
  const known = [...ofType, ...stated, base64Of(MiB)];
  expect([...bounds].map(([, bound]) => Number(bound)).filter((bound) => !known.includes(bound))).toEqual([]);
});
