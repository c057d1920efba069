import { beforeAll, describe, expect, it } from 'vitest';
import { GuestMemory } from '../../src/sim/debug/guest-memory.js';
import { printk } from '../../src/sim/rtems/printk.js';
import { compileGuest, strip } from '../support/cross-compile.js';
import { runToEnd } from '../support/endings.js';
import { has } from '../support/needs.js';

const MESSAGE = 'Panic: tank: -3 of 4000000000 at 0x1234, ok, -1099511627776, 00AB';

describe.runIf(has('sparc64-linux-gnu-gcc')).each(['-O0 -gdwarf-2', '-O2 -gdwarf-5'])(
  'a kernel at %s',
  (flags) => {
    let image: Buffer;
    beforeAll(() => {
      image = compileGuest(...flags.split(' '), 'test/rtems/guests/kernel.c');
    });

    it("has its panic formatted from the call's arguments, stripped too", () => {
      for (const bytes of [image, strip(image)]) {
        expect(runToEnd(bytes, {}, '-').ending).toMatchObject({ report: { message: MESSAGE } });
      }
    });

    it('has its executing task found by its own types', () => {
      expect(runToEnd(image, {}, '-').ending).toMatchObject({
        report: { task: { id: '0x0a010007', name: 'NAV*' } },
      });
      expect(runToEnd(image, {}, 'l').ending).toMatchObject({ report: { task: { name: 'navigation' } } });
    });
  },
);

describe.each([4, 8] as const)('printk with %i-byte words', (wordBytes) => {
  const TEXT = 0x100;

  function format(pattern: string, ...values: number[]) {
    const bytes = Buffer.alloc(0x200);
    values.forEach((value, index) => bytes.writeInt32BE(value, (index + 1) * wordBytes - 4));
    bytes.write('orbit', TEXT);
    const read = (at: number, length: number) =>
      at + length <= bytes.length ? bytes.subarray(at, at + length) : undefined;
    return printk(new GuestMemory({ wordBytes, read }), pattern, 0);
  }

  // What C's printf gives, which printk follows here.
  it.each([
    ['%5d|%-5d|%05d|%+d', [-42, 42, -42, 42], '  -42|42   |-0042|+42'],
    ['%#x %#o %#x %.4x', [255, 8, 0, 10], '0xff 010 0 000a'],
    ['%hhu %hd %zu', [0x1ff, 0xffff, 7], '255 -1 7'],
    ['%7s|%-7s|%.3s|%s', [TEXT, TEXT, TEXT, 0], '  orbit|orbit  |orb|(null)'],
    ['%*d|%*d|%.*s', [4, 1, -4, 1, 2, TEXT], '   1|1   |or'],
    ['100%% %c', [65], '100% A'],
  ])('formats %s', (pattern, values, expected) => {
    expect(format(pattern, ...values)).toBe(expected);
  });

  it('converts nothing after a conversion that it does not know', () => {
    expect(format('%d %f %d', 1, 2, 3)).toBe('1 %f %d');
  });

  it('bounds a width and survives a wild string', () => {
    expect(format('%999999999d', 1)).toHaveLength(256);
    expect(format('%s', 0x7000)).toBe('(bad pointer)');
  });
});
