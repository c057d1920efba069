import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { assembleRaw, enableUart, exit, fatal, print, printByte } from '../support/assemble.js';
import { eventually, example, fileWith, flatsat, serve, start } from '../support/cli.js';
import { BEGIN, END, guest, SPIN } from './guests.js';

const PROMPT = 'Type a line, or quit.\n';
const spinner = fileWith(guest(print('up\n'), SPIN));

let service: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  service = await serve();
});

describe.each(['here', 'on a service'])('flatsat run %s', (place) => {
  const args = (...rest: string[]) => [
    'run',
    ...(place === 'here' ? [] : ['--server', service.url]),
    ...rest,
  ];

  it('prints only the console, and ends though standard input stays open', async () => {
    const gzipped = fileWith(gzipSync(readFileSync(example('hello'))));
    expect(await flatsat(args(gzipped))).toEqual({ status: 0, stdout: 'Hello from flatsat!\n', stderr: '' });
  });

  it('explains a crash on standard error', async () => {
    const { status, stderr } = await flatsat(args(example('crash')));
    expect(stderr).toMatch(/address 0xa0000000[^]*#0 .* read_sensor at .*crash\.c:\d+[^]* main /);
    expect(status).toBe(1);
  });

  it('passes all byte values, and more than a board holds, to the guest and back', async () => {
    const bytes = Buffer.from(Array.from({ length: 1_200_000 }, (_, index) => index % 257));
    const input = Buffer.concat([bytes, Buffer.from('\nquit\n')]);
    const { status, stdout } = await flatsat(args(example('echo')), { input });
    expect(stdout.startsWith(PROMPT + bytes.toString('latin1'))).toBe(true);
    expect(status).toBe(0);
  });

  it('passes on input that comes later', async () => {
    const run = start(args('--interactive', example('echo')));
    await run.prints(/quit\./);
    run.child.stdin.write('late\nquit\n');
    expect(await run.done).toMatchObject({ status: 0, stdout: expect.stringContaining('late\n') });
  });

  it('stops on Ctrl-C', async () => {
    const run = start(args(spinner));
    await run.prints(/up/);
    run.child.kill('SIGINT');
    expect(await run.done).toMatchObject({ status: 130, stderr: expect.stringContaining('cancelled') });
  });

  it('fails at a limit', async () => {
    const { status, stderr } = await flatsat(args('--instructions', '5000', '--verbose', spinner));
    expect(stderr).toContain('timeout after 5000 instructions');
    expect(status).toBe(1);
  });

  it('refuses a truncated image', async () => {
    const path = fileWith(readFileSync(example('hello')).subarray(0, 100), 'cut.elf');
    expect(await flatsat(args(path))).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/cut\.elf: .+\n$/),
    });
  });

  it('runs a raw binary', async () => {
    const { bytes } = assembleRaw(`wr %g0, 0xfc0, %psr; ${enableUart}; ${print('raw')}; ${exit(0)}`);
    expect(await flatsat(args('--load-address', '0x40000000', fileWith(bytes)))).toMatchObject({
      status: 0,
      stdout: 'raw',
    });
  });
});

describe('flatsat run', () => {
  it('follows the verdict, not the way the guest ends', async () => {
    expect((await flatsat(['run', fileWith(guest(BEGIN, END, fatal(7, 1)))])).status).toBe(0);
    expect((await flatsat(['run', fileWith(guest(BEGIN, exit(0)))])).status).toBe(1);
  });

  it('gives the same instruction count here and on a service, for piped input and for a script', async () => {
    const steps = [
      { expect: 'quit.\n' },
      { send: 'ping 42\n' },
      { match: '^ping \\d+$' },
      { send: 'quit\n' },
    ];
    const script = fileWith(JSON.stringify({ steps }));
    for (const [flags, input] of [[[], 'one\nquit\n'] as const, [['--script', script], ''] as const]) {
      const count = async (...place: string[]) =>
        /passed after (\d+)/.exec(
          (await flatsat(['run', '-v', ...place, ...flags, example('echo')], { input })).stderr,
        )![1];
      expect(await count()).toBe(await count('--server', service.url));
    }
  });

  it('ends quietly when its output is closed', async () => {
    const run = start(['run', fileWith(guest(`loop: ${print('y\n')}; ba loop; nop`))]);
    await run.prints(/y/);
    run.child.stdout.destroy();
    expect(await run.done).toMatchObject({ status: 141, stderr: '' });
  });

  it.each([
    [['run'], /missing required argument/],
    [['run', 'absent.exe'], /absent\.exe: no such file/],
    [['run', '--ram', 'lots', example('hello')], /such as 16M/],
    [['run', '--machine', 'vax', example('hello')], /vax.*leon3/],
    [
      ['run', '--script', fileWith('{"steps": [{"expct": "a"}]}'), example('hello')],
      /:1:13: At steps\[0\]\.expct: There is no such field/,
    ],
    [['run', '--server', 'ftp://localhost', example('hello')], /must look like/],
  ])('exits with 2 for wrong usage (%#)', async (args, message) => {
    expect(await flatsat(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

describe('flatsat-sis', () => {
  const command = 'flatsat-sis';
  const testerFlags = (limit: string) => `-nouartrx -r -tlim ${limit} -leon3 -m 4`.split(' ');

  it("takes rtems-test's flags, and prints only ASCII", async () => {
    const image = fileWith(guest(printByte(0xff), print('é\n'), exit(0)));
    const result = await flatsat([...testerFlags('400 s'), image], { command });
    expect(result).toEqual({ status: 0, stdout: '\\xff\\xc3\\xa9\n', stderr: '' });
  });

  it('stops at the time limit, with status 0 as SIS does', async () => {
    const { status, stdout } = await flatsat([...testerFlags('2500 ms'), example('ticker')], { command });
    expect({ status, stdout }).toEqual({ status: 0, stdout: 'tick 1\ntick 2\n' });
  });

  it('refuses what it cannot do', async () => {
    const result = await flatsat(['-cov', example('hello')], { command });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('-cov is not supported') });
  });

  it('has its run cancelled when it is killed', async () => {
    const client = start(['-r', fileWith(guest(print('up\n'), SPIN), 'killed.exe')], {
      command,
      env: { FLATSAT_URL: service.url },
    });
    await client.prints(/up/);
    client.child.kill('SIGKILL');
    await eventually(async () => {
      expect((await service.get('/v1/runs')).items[0]).toMatchObject({
        name: 'killed.exe',
        verdict: 'cancelled',
      });
    });
  });
});

it.each([
  ['a machine file as the image', () => ['examples/sensor.yaml'], 'This is a machine file'],
  [
    'stimuli as the machine',
    () => [example('sensor'), '--machine', 'examples/sensor-stimuli.yaml'],
    'is a list',
  ],
  [
    'what curl -d makes of an image',
    () => [fileWith(readFileSync(example('hello')).filter(Boolean))],
    'not -d',
  ],
])('names the mistake in %s', async (_, parameters, cause) => {
  expect(await flatsat(['run', ...parameters()])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
