/** The analyses on real RTEMS. ANALYSE_ALL=1 compares the listing of every executable, not only of a few. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { binutils } from '../support/cross-compile.js';
import { runToEnd } from '../support/endings.js';
import { has } from '../support/needs.js';
import { hasRtems, rtemsExes } from '../support/rtems-exes.js';
import { analysed, callsOf, result } from './analyse.js';

/** Of several names for one address, objdump may choose another. */
const plain = (text: string) =>
  text
    .replace(/ <[^>]*>/g, '')
    .replace(/\s+/g, ' ')
    .trim();

describe.each(['leon3', 'gr740', 'niagara', 'usiii'])('real RTEMS for %s', (bsp) => {
  const exes = rtemsExes(bsp);
  const image = (name: string) => readFileSync(exes.get(name)!);

  describe.runIf(hasRtems(bsp) && exes.has('ticker') && has('sparc64-linux-gnu-gcc', 'dot'))('ticker', () => {
    const names = process.env.ANALYSE_ALL
      ? [...exes.keys()]
      : ['ticker', 'paranoia'].filter((name) => exes.has(name));

    it.each(names)('%s is listed as objdump lists it', (name) => {
      const listing = binutils('objdump', ['-dz'], image(name));
      const expected = [...listing.matchAll(/^ *([\da-f]+):\t(?:\w\w ){4}\t(.*)/gm)];
      const ours = new Map(
        result(image(name), { tool: 'disassembly' }).instructions.map(({ pc, text }) => [Number(pc), text]),
      );
      const pairs = expected.map(([, pc, text]) => [
        pc,
        plain(ours.get(parseInt(pc, 16)) ?? ''),
        plain(text),
      ]);
      expect(pairs.filter(([, a, b]) => a !== b).slice(0, 10)).toEqual([]);
      expect(pairs.length).toBeGreaterThan(1000);
    });

    it('has the callers of the scheduler drawn, with its indirect calls', () => {
      const task = { tool: 'call-graph', match: ['_Scheduler*'], depth: 2 } as const;
      const calls = Object.keys(callsOf(result(image('ticker'), task)));
      expect(calls).toContainEqual(
        expect.stringMatching(/^_Thread_Set_state > _Scheduler_\w+_Block indirect$/),
      );
      expect(calls).toContain('rtems_task_wake_after > _Thread_Set_state');
      const input = analysed(image('ticker'), { ...task, format: 'dot' }).text;
      expect(execFileSync('dot', ['-Tsvg'], { input, encoding: 'utf8' })).toContain('stroke-dasharray');
    });

    it('wakes each task once for each line that it prints after its first, and runs as it does unwatched', () => {
      const { board, console } = runToEnd(image('ticker'));
      const { wakeUps, inversions, range } = result(image('ticker'), { tool: 'latency' });
      const woken = Object.fromEntries(wakeUps.map(({ task, latency }) => [task.name.trim(), latency.count]));
      const lines = (name: string) => console.split(`${name} `).length - 1;
      // The task that ends the test is woken once more, and prints no time.
      expect(
        ['TA1', 'TA2', 'TA3']
          .map((name) => woken[name] - lines(name))
          .filter((extra) => extra < -1 || extra > 0),
      ).toEqual([]);
      expect([inversions, range.to.instructions]).toEqual([[], board.moment.instructions]);
    });
  });
});
