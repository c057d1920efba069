/** The JSON and YAML files that users type. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseDataFile } from '../../src/cli/data-file.js';
import { readMachineFile } from '../../src/cli/machine-file.js';
import { fileWith } from '../support/cli.js';

const valueOf = (text: string) => parseDataFile('file', text).value;

describe('the reader', () => {
  it('reads what JSON and YAML writers write', () => {
    const property = fc.property(
      fc.jsonValue({ maxDepth: 4 }),
      fc.constantFrom(0, 2, '\t'),
      (value, indent) => {
        const json = JSON.stringify({ value }, null, indent);
        fc.pre(!/\d{16}/.test(json));
        expect(valueOf(json)).toEqual(JSON.parse(json));
        expect(valueOf(stringify(JSON.parse(json), { defaultStringType: 'QUOTE_DOUBLE' }))).toEqual(
          JSON.parse(json),
        );
      },
    );
    fc.assert(property, { seed: 4, numRuns: 200 });
  });

  it('reads numbers as manuals write them, and loses no digit', () => {
    expect(valueOf('[0x8000_0A00, 1_000, 0xffffffffffffffff, "1_0", 1e3]')).toEqual([
      0x8000_0a00,
      1000,
      '0xffffffffffffffff',
      '1_0',
      1000,
    ]);
  });

  it('expands aliases and merges, but not a key in quotes', () => {
    expect(valueOf('a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}\nc: {"<<": *x}')).toEqual({
      a: { p: 1, q: 2 },
      b: { p: 1, q: 3 },
      c: { '<<': { p: 1, q: 2 } },
    });
  });

  const laughs = Array.from({ length: 12 }, (_, i) => `k${i + 1}: &k${i + 1} [${`*k${i}, `.repeat(9)}]`);

  it.each([
    ['', /file is empty/],
    ['{"a": 1\n "b": 2}', /^file:\d+:\d+: This is not JSON or YAML/],
    ['a: 1\nb: 2\na: 3', /^file:3:1: a is given twice/],
    ['a: 1\n---\nb: 2', /^file:2:1: .*second document/],
    ['// note\n{"a": 1}', /^file:1:1: .*A comment starts with #/],
    ['a: *b', /^file:1:4: This alias has no anchor/],
    ['a: &a [*a]', /nest more than 32/],
    ['a: !!js/function x', /^file:1:4: /],
    ['a: !!set {b}', /^file:1:\d+: /],
    ['['.repeat(20_000), /^file:1:\d+: /],
    [`k0: &k0 x\n${laughs.join('\n')}`, /With its aliases expanded/],
  ])('refuses a wrong file with its place (%#)', (text, refusal) => {
    expect(() => valueOf(text)).toThrow(refusal);
  });
});

describe('a machine file', () => {
  const sample = readFileSync('examples/sensor.yaml', 'utf8');
  const read = (content: string | Uint8Array, forService = false) =>
    readMachineFile(fileWith(content, 'board.yaml'), forService);
  const expected = read(sample);
  const utf16 = () => Buffer.from(`\ufeff${sample.replaceAll('\n', '\r\n')}`, 'utf16le');

  it('gives the fields of a request', () => {
    expect(expected).toMatchObject({
      machine: 'leon3',
      cpus: 1,
      devices: { thermometer: { base: '0x80000a00' } },
    });
  });

  it.each([
    ['with a byte-order mark', `\ufeff${sample}`],
    ['with CRLF', sample.replaceAll('\n', '\r\n')],
    ['with CR', sample.replaceAll('\n', '\r')],
    ['in UTF-16LE', utf16()],
    ['in UTF-16BE', utf16().swap16()],
    ['as JSON', JSON.stringify(valueOf(sample), null, '\t')],
  ])('is the same %s', (_how, content) => {
    expect(read(content)).toEqual(expected);
  });

  it.each([
    ['extends: leon3', 'extends: leon9', ':3:1: At extends: There is no machine "leon9"'],
    [
      'extends: leon3',
      'extend: leon3',
      ':3:1: At extend: There is no such field. Use only: version, description,',
    ],
    ['version: 1', 'version: 2', ':2:1: At version: This flatsat reads version 1'],
    ['cpus: 1', 'cpus: 9', ':4:1: At cpus: cpus cannot be 9 on leon3'],
    [
      '0x80000a00',
      '0x80000300',
      ':8:5: At devices.thermometer.base: 0x80000300 to 0x80000313 overlaps timers',
    ],
    ['irq: 5', 'irq: 40', ':9:5: At devices.thermometer.irq: leon3 has the interrupt lines 1 to 31'],
    ['irq: 5', 'irg: 5', ':9:5: At devices.thermometer.irg: There is no such field'],
    [
      '{ offset: 0x08 }',
      '{ }',
      ':13:7: At devices.thermometer.registers.enable.offset: This field is missing',
    ],
  ])('with %j as %j is refused at its line', (right, wrong, refusal) => {
    for (const forService of [false, true]) {
      expect(() => read(sample.replace(right, wrong), forService)).toThrow(`board.yaml${refusal}`);
    }
  });

  it("leaves a plug-in's device to the service that will run it", () => {
    const foreign = sample.replace('kind: registers', 'kind: spacewire');
    expect(() => read(foreign)).toThrow(/:7:5: .*no kind "spacewire"/);
    expect(read(foreign, true).devices.thermometer.kind).toBe('spacewire');
  });
});
