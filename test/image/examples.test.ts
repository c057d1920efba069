/** The committed example images, as a first-time user runs them. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { functionsOf, reportOf, runToEnd } from '../support/endings.js';

const example = (name: string) => readFileSync(`examples/${name}.elf`);
const SUCCESS = { reason: 'exit', exitCode: 0 };

describe('the examples', () => {
  it('hello greets', () => {
    expect(runToEnd(example('hello'))).toMatchObject({ ending: SUCCESS, console: 'Hello from flatsat!\n' });
  });

  it('ticker sleeps through five seconds', () => {
    const { board, ending, console } = runToEnd(example('ticker'));
    expect(ending).toEqual(SUCCESS);
    expect(console).toBe('tick 1\ntick 2\ntick 3\ntick 4\ntick 5\ndone\n');
    expect(board.simulatedNs / 1e9).toBeCloseTo(5, 2);
    expect(board.moment.instructions).toBeLessThan(100_000);
  });

  it('echo returns every byte until it is told to quit', () => {
    const input = `${String.fromCharCode(...Array(256).keys())}quit\nquits\nquit\n`;
    const expected = { ending: SUCCESS, console: `Type a line, or quit.\n${input}` };
    expect(runToEnd(example('echo'), {}, input)).toMatchObject(expected);
  });

  it('crash leads to the line that reads the absent sensor', () => {
    const report = reportOf('crash', example('crash'));
    expect(report.trap).toMatchObject({ name: 'data_access_exception', address: '0xa0000000' });
    expect(functionsOf(report)).toEqual([
      'read_sensor',
      'report_sensor',
      'collect_telemetry',
      'main',
      'reset',
    ]);
    const { file, line } = report.backtrace[0];
    expect(readFileSync(file!, 'utf8').split('\n')[line! - 1]).toContain('*sensor->data');
  });

  it('each source has an image, which holds no absolute path', () => {
    for (const source of readdirSync('examples').filter((file) => file.endsWith('.c'))) {
      expect(example(source.slice(0, -2)).toString('latin1')).not.toMatch(/\0\/(?!dev\/)\w+\/\w+/);
    }
  });
});
