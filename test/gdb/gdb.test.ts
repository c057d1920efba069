/** Stock GDB against a real service, on V8 and V9. */
import { beforeAll, describe, expect, it } from 'vitest';
import { useService } from '../support/api.js';
import { eventually, fileWith } from '../support/cli.js';
import { has } from '../support/needs.js';
import { ARCHITECTURES, converse, corruptGuest, lineOf, startGdb } from './gdb.js';

const api = useService();
const at = (name: string, comment: string) => new RegExp(`${name} \\(.*corrupt\\.c:${lineOf(comment)}\\n`);
const line = (comment: string) => new RegExp(`^(0x\\w+\\s+)?${lineOf(comment)}\\t`, 'm');

async function pausedBoard(image: string, options = {}) {
  const { id } = await api.post('/v1/boards', { image, paused: true, ...options });
  return { id, port: (await api.post(`/v1/boards/${id}/gdb`)).port };
}

describe.runIf(has('gdb-multiarch', 'sparc64-linux-gnu-gcc')).each(ARCHITECTURES)(
  'GDB on %s',
  (architecture) => {
    const guests = { crashing: [], sound: ['-DNAME="gyro"'], endless: ['-DROUNDS=-1u'] };
    const built = {} as Record<keyof typeof guests, { file: string; image: string }>;
    beforeAll(async () => {
      for (const [name, flags] of Object.entries(guests)) {
        const bytes = corruptGuest(architecture, ...flags);
        built[name] = { file: fileWith(bytes), image: await api.upload(bytes) };
      }
    });

    it('breaks, walks the stack, steps and watches, both ways, and the run is the same as without it', async () => {
      const { file, image } = built.sound;
      const { id, port } = await pausedBoard(image);
      const callers = Array.from(
        { length: 13 },
        (_, depth) => `#${depth + 1} .* descend \\(depth=${depth}\\).*\\n`,
      );
      await converse(file, port, /_start/, [
        ['break square'],
        ['continue', /square \(value=7\)/],
        ['backtrace', new RegExp(`${callers.join('')}#14 .* main `)],
        ['info threads', /\* 1 +Thread 1 "CPU 0" +square/],
        ['print gain', /= 1\.5\n/],
        ['finish', /Value returned is \$\d+ = 49/],
        ['delete'],
        [`tbreak ${lineOf('first frame')}`],
        ['continue', at('main', 'first frame')],
        ['print depth', /= 61\n/],
        ['watch frames', /Hardware watchpoint/],
        ['continue', /Old value = 0\nNew value = 1\n.*count_frame/],
        ['reverse-continue', /Old value = 1\nNew value = 0\n/, at('count_frame', 'fault')],
        ['delete'],
        ['reverse-finish', line('first frame')],
        ['reverse-next', line('first frame')],
        ['reverse-next', line('descend')],
        ['step', /descend \(depth=12\)/],
        ['rwatch noise'],
        ['continue', /Value = 0\n/, at('churn', 'churn')],
        ['delete'],
        ['reverse-continue', /No more reverse-execution history/, /_start/],
        ['continue', /exited normally/],
      ]);
      const plain = await api.settled({ image });
      const { instructions, cycle, stop } = await api.get(`/v1/boards/${id}?wait=50`);
      expect({ instructions, cycle, stop }).toEqual({
        instructions: plain.instructions,
        cycle: plain.cycle,
        stop: plain.stop,
      });
      expect((await api.get(`/v1/boards/${id}/inputs`)).items).toEqual([]);
    });

    const toTheOverrun = [
      ['backtrace', /#0 .*count_frame.*\n#1 .* main /],
      ['watch -location channel.counter'],
      ['reverse-continue', at('set_name', 'overrun')],
      ['backtrace', /#0 .*set_name.*\n#1 .* main /],
    ] as const;

    it('goes back from a crash to the write that corrupted the pointer', async () => {
      const { file, image } = built.crashing;
      const { id, port } = await pausedBoard(image);
      await converse(file, port, /_start/, [
        ['continue', /received signal SIG(BUS|SEGV)/, at('count_frame', 'fault')],
        ...toTheOverrun,
        ['delete'],
        ['continue', /received signal SIG(BUS|SEGV)/, at('count_frame', 'fault')],
        ['continue', /No more reverse-execution history/],
      ]);
      expect((await api.get(`/v1/boards/${id}?wait=50`)).stop.reason).toBe('crash');
    });

    it('does so in a run that crashed earlier, and can fetch the image from the board', async () => {
      const run = await api.post('/v1/runs?wait=50', { image: built.crashing.image });
      const { port } = await api.post(`/v1/boards/${run.board}/gdb`);
      await converse(undefined, port, at('count_frame', 'fault'), [...toTheOverrun]);
    });

    it('goes back in a run that passed, and can try a change on a private copy', async () => {
      const { file, image } = built.sound;
      const run = await api.post('/v1/runs?wait=50', { image });
      const { port } = await api.post(`/v1/boards/${run.board}/gdb`);
      await converse(file, port, / in |\(\)/, [
        ['monitor why', /exited with status 0/],
        ['break square'],
        ['reverse-continue', /square \(value=2\)/],
        ['reverse-continue', /square \(value=7\)/],
        ['set variable value = 6'],
        ['delete'],
        ['continue', /private copy/, /exited with status 13\./],
      ]);
      expect(await api.get(`/v1/runs/${run.id}`)).toEqual(run);
    });

    it("calls functions, and sets a caller's variable that is still in the CPU, as inputs that a replay repeats", async () => {
      const { file, image } = built.sound;
      const { id, port } = await pausedBoard(image);
      await converse(file, port, /_start/, [
        ['break square if value == 2'],
        ['continue', /square \(value=2\)/],
        ['print square(9) + descend(10)', /= 140\n/],
        ['up', /add_kept \(kept=100\)/],
        ['set variable kept = 105'],
        ['continue', /exited with code 05/],
      ]);
      const board = await api.get(`/v1/boards/${id}?wait=50`);
      expect(await api.settled({ replay: id })).toMatchObject({
        instructions: board.instructions,
        stop: { exitCode: 5 },
      });
    });

    it('returns from a function early', async () => {
      const { file, image } = built.sound;
      await converse(file, (await pausedBoard(image)).port, /_start/, [
        ['tbreak descend if depth == 10'],
        ['continue'],
        ['return 52'],
        ['frame', /descend \(depth=11\)/],
        ['continue', /exited with code 07/],
      ]);
    });

    it('loads another program', async () => {
      const { port } = await pausedBoard(built.crashing.image);
      await converse(built.sound.file, port, /_start/, [
        ['load', /Transfer rate/],
        ['compare-sections', /\.text.*matched/],
        ['continue', /exited normally/],
      ]);
    });

    it('stops at Ctrl-C, and lets the board run on when it detaches', async () => {
      const { file, image } = built.endless;
      const { id, port } = await pausedBoard(image);
      const gdb = startGdb(file, port, ['continue', 'detach']);
      await eventually(async () =>
        expect((await api.get(`/v1/boards/${id}`)).instructions).toBeGreaterThan(1e5),
      );
      gdb.child.kill('SIGINT');
      expect((await gdb.done)[1]).toMatch(/received signal SIGINT[^]*churn/);
      expect((await api.get(`/v1/boards/${id}`)).state).toBe('running');
      await api.ok('DELETE', `/v1/boards/${id}`);
    });
  },
);
