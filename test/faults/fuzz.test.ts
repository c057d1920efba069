/** Seeded damage to whole files, followed as far as a service would take them. See ../support/fuzz.ts for more. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readMachineFile } from '../../src/cli/machine-file.js';
import { UsageError } from '../../src/cli/main.js';
import { boardOptions } from '../../src/lab/options.js';
import { Board } from '../../src/sim/board.js';
import { BadInput } from '../../src/sim/errors.js';
import { example } from '../support/api.js';
import { assembleV9 } from '../support/assemble.js';
import { example as examplePath, fileWith } from '../support/cli.js';
import { trials } from '../support/fuzz.js';

const LONG = { timeout: 3_600_000 };

function runBriefly(image: Uint8Array, options = {}) {
  const board = Board.boot(image, options, 'interpret');
  try {
    board.run({ instructions: 3000, simulatedNs: 1e6 });
    return board.report('stopped').backtrace;
  } finally {
    board.dispose();
  }
}

/** Whether it went through. Any error but a refusal fails the test. */
function accepted(work: () => unknown, Refusal) {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

describe('a damaged ELF file', LONG, () => {
  const word = fc.oneof(
    fc.constantFrom(0, 1, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff),
    fc.nat(300),
    fc.nat(0xffff_ffff),
  );
  const place = fc.oneof(fc.nat(200), fc.integer({ min: -1000, max: -4 }), fc.nat());
  const edits = fc.array(fc.tuple(place, word), { minLength: 1, maxLength: 6 });

  it.each([
    ['32', example('crash')],
    ['64', assembleV9('first: inc %l0; second: ba first; nop')],
  ])('of %s bits is refused, or boots and gives a backtrace', (_bits, file) => {
    const outcomes = new Set();
    const property = fc.property(edits, (changes) => {
      const bytes = Buffer.from(file);
      for (const [offset, value] of changes)
        bytes.writeUInt32BE(value, ((offset + 10 * bytes.length) % (bytes.length - 4)) & ~3);
      outcomes.add(accepted(() => runBriefly(bytes), BadInput));
    });
    fc.assert(property, trials(1, 100));
    expect(outcomes.size).toBe(2);
  });
});

describe('a machine file', LONG, () => {
  const text = readFileSync(join(dirname(examplePath('sensor')), 'sensor.yaml'), 'utf8').concat(
    '  stub: { kind: fake, base: 0x80000900, size: 16 }\n',
  );
  /** What the reader lets through must boot. */
  const use = (content: string | Uint8Array) => {
    let request;
    const read = accepted(() => (request = readMachineFile(fileWith(content, 'm.yaml'))), UsageError);
    if (read) accepted(() => runBriefly(example('sensor'), boardOptions(request)), BadInput);
    return read;
  };

  it('with damaged text is refused or boots', () => {
    const junk = fc.constantFrom(
      ...'{}[]:,-&*!|>#"\'%@?\t\n 09x\\\0é',
      '<<: ',
      '*a',
      '&a ',
      '!!binary ',
      '---\n',
      '',
    );
    const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(4), junk), { minLength: 1, maxLength: 4 });
    const outcomes = new Set();
    const property = fc.property(edits, (changes) => {
      outcomes.add(
        use(changes.reduce((s, [at, cut, put]) => s.slice(0, at) + put + s.slice(at + cut), text)),
      );
    });
    fc.assert(property, trials(2, 200));
    expect(outcomes.size).toBe(2);
  });

  it('is refused or boots whatever one of its fields holds', () => {
    const paths = (node, path = []) =>
      typeof node === 'object'
        ? Object.entries(node).flatMap(([key, child]) => [[...path, key], ...paths(child, [...path, key])])
        : [];
    const values = fc.constantFrom(
      null,
      -1,
      0,
      0.5,
      3,
      2 ** 32,
      2 ** 60,
      '',
      'x',
      '0xffffffffffffffff',
      '__proto__',
      'constructor',
      [],
      {},
      true,
    );
    const property = fc.property(fc.constantFrom(...paths(parse(text))), values, (path, value) => {
      const root = parse(text);
      path.slice(0, -1).reduce((node, key) => node[key], root)[path.at(-1)] = value;
      use(JSON.stringify(root));
    });
    fc.assert(property, trials(3, 200));
  });

  it('that expands or nests without bound is refused', () => {
    const levels = Array.from({ length: 30 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]`);
    const bombs = [
      ['l0: &l0 x', ...levels].join('\n'),
      'a: &a [*a]',
      '['.repeat(20_000),
      `${'- '.repeat(5000)}x`,
    ];
    expect(bombs.map(use)).toEqual([false, false, false, false]);
  });

  it('reads the same with a byte-order mark, in UTF-16 and with CRLF', () => {
    const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    const saved = [windows, Buffer.from(windows, 'utf16le'), Buffer.from(windows, 'utf16le').swap16()];
    for (const content of saved)
      expect(readMachineFile(fileWith(content))).toEqual(readMachineFile(fileWith(text)));
  });
});
