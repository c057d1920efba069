/** A kernel's tasks: as GDB's threads, and in the record of a run that hangs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { useService } from '../support/api.js';
import { fileWith, flatsat, folderWith } from '../support/cli.js';
import { has } from '../support/needs.js';
import { converse } from './gdb.js';

const api = useService();
const SOURCE = 'test/gdb/guests/deadlock.c';
const CYCLE =
  'NAV waits for semaphore RADI, which DOWN took last; DOWN waits for semaphore BUS, which NAV took last.';

async function cc(...args: string[]) {
  const output = join(folderWith(), 'guest.elf');
  expect(await flatsat(['cc', ...args, '-o', output])).toMatchObject({ status: 0 });
  return readFileSync(output);
}

const kernels: [string, () => Promise<Uint8Array>][] = [
  ['the executive on V8', () => cc('-m32', '-g', SOURCE)],
  ['the executive on V9', () => cc('-m64', '-g', SOURCE)],
];
/** DEADLOCK_EXE names the guest as built for real RTEMS with -O0 -g, for one CPU. */
const real = process.env.DEADLOCK_EXE;
if (real) kernels.push(['real RTEMS', async () => readFileSync(real)]);

describe.runIf(has('gdb-multiarch', 'sparc64-linux-gnu-gcc')).each(kernels)('with %s', (_kernel, build) => {
  let [file, image] = ['', ''];
  beforeAll(async () => {
    const bytes = await build();
    [file, image] = [fileWith(bytes, 'deadlock.exe'), await api.upload(bytes)];
  }, 240_000);

  it('GDB has a thread for each task, with its own backtrace', async () => {
    const { id } = await api.post('/v1/boards', { image, paused: true });
    await converse(file, (await api.post(`/v1/boards/${id}/gdb`)).port, /./, [
      ['break look'],
      ['continue', /"UI1" hit Breakpoint 1, look/],
      [
        'info threads',
        /\* .*"UI1" \(0x0a010001, priority 1, running\) +look/,
        /"NAV" \(0x0a010002, priority 11, waits for semaphore RADI(, which DOWN took last)?\)/,
        /"RD2" \(.*waits for mutex TABL, which NAV holds\)/,
        /"LAPS" \(.*ready\) .*count_laps/,
      ],
      ['thread apply all backtrace', /"DOWN"[^"]* take \(.*\n.* downlink \(/, /"OBEY"[^"]* obey \(/],
      ['watch laps'],
      ['reverse-continue', /"LAPS" hit Hardware watchpoint/, /count_laps/],
      ['delete'],
      ['break take'],
      ['reverse-continue', /"DOWN" hit Breakpoint/],
      ['reverse-finish', /downlink/],
      ['delete'],
      ['reverse-next'],
      ['reverse-next', /rtems_task_wake_after\(2\)/],
      ['next', /^\d+\t +take\(bus\);\n$/],
    ]);
  });

  it("a limit's record says what each task waited for, and names the cycle", async () => {
    const { stop } = await api.post('/v1/runs?wait=50', { image, limits: { simulatedSeconds: 0.05 } });
    const { tasks, deadlock } = await api.get(`/v1/fatal-errors/${stop.fatalError}`);
    expect(deadlock).toEqual({ tasks: ['0x0a010002', '0x0a010003'], message: CYCLE });
    const task = (name: string) => tasks.find((each) => each.name.trim() === name);
    expect(task('UI1').status).toBe('waits for events 0x00000008');
    expect(task('RD1').waitsFor).toMatchObject({ kind: 'mutex', name: 'TABL', owner: '0x0a010002' });
    expect(task('OBEY').status).toMatch(/^waits for message queue CMDS, for 9[78]\d more ticks at most$/);
    expect(task('LAPS')).toMatchObject({ state: 'running', cpu: 0 });
    expect(
      task('NAV')
        .backtrace.map((frame) => frame.function)
        .join(),
    ).toContain('take,navigate');
  });

  it.runIf(build === kernels[0][1])('the command line and JUnit show that', async () => {
    const junit = join(folderWith(), 'junit.xml');
    const { stdout } = await flatsat(['test', file, '--simulated-seconds', '0.05', '--junit', junit]);
    for (const text of [stdout, readFileSync(junit, 'utf8')]) {
      expect(text).toContain(`deadlock: ${CYCLE}`);
      expect(text).toContain('RD1 (0x0a010004, priority 12): waits for mutex TABL, which NAV holds');
    }
    expect(readFileSync(junit, 'utf8')).toMatch(/in downlink at .*deadlock\.c:\d+/);
  });
});
