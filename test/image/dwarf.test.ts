import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { unlessDamaged } from '../../src/sim/image/dwarf/cursor.js';
import { DebugInfo } from '../../src/sim/image/dwarf/debug-info.js';
import { readImage } from '../../src/sim/image/image.js';
import { addr2line, functionAddresses, locateAll } from '../support/addr2line.js';
import { binutils, compile } from '../support/cross-compile.js';
import { trials } from '../support/fuzz.js';
import { has } from '../support/needs.js';

const SOURCES = ['test/image/guests/shapes.c', 'test/image/guests/hidden.c'];
const build = (flags: string) => compile('-m32', '-mcpu=leon3', '-O2', ...flags.split(' '), ...SOURCES);
const build64 = (flags: string) => compile('-m64', '-O2', ...flags.split(' '), ...SOURCES);

describe.runIf(has('sparc64-linux-gnu-gcc'))('DWARF against binutils', () => {
  function expectAgreement(bytes: Buffer) {
    const addresses = functionAddresses(bytes);
    const expected = addr2line(bytes, addresses);
    expect(expected.some((frames) => frames.length === 3)).toBe(true);
    expect(locateAll(bytes, addresses)).toEqual(expected);
  }

  it.each([
    '-gdwarf-2',
    '-gdwarf-3',
    '-gdwarf-4',
    '-gdwarf-5',
    '-gdwarf-5 -O0',
    '-gdwarf-5 -gz',
    '-gdwarf-4 -ffunction-sections -Wl,--gc-sections',
    '-gdwarf-5 -ffunction-sections -Wl,--gc-sections',
  ])('finds every instruction of a %s build where addr2line does', (flags) => expectAgreement(build(flags)));

  it.each(['-gdwarf-2', '-gdwarf-5', '-gdwarf-4 -gdwarf64'])('does so for 64-bit code with %s', (flags) =>
    expectAgreement(build64(flags)),
  );

  it('finds units without .debug_aranges', () => {
    const bytes = build('-gdwarf-5 -ffunction-sections');
    bytes.write('.debug_ignored', bytes.indexOf('.debug_aranges'));
    expectAgreement(bytes);
  });

  it('follows the references between units that link-time optimisation makes', () => {
    const bytes = build('-g -flto');
    const frames = locateAll(bytes, functionAddresses(bytes)).map((chain) => chain.join(' < '));
    expect(frames).toContainEqual(
      expect.stringMatching(/^clamp .*shapes.h:3 < weigh .*shapes.c:24 < choose /),
    );
  });

  it.each(['-gdwarf-4', '-gdwarf-5'])('ignores discarded code when RAM starts at 0, with %s', (version) => {
    const at = (text: string) => {
      const bytes = build(`${version} -ffunction-sections -Wl,--gc-sections,-Ttext=${text}`);
      return { bytes, addresses: functionAddresses(bytes) };
    };
    const [low, high] = [at('0x40'), at('0x40000040')];
    expect(locateAll(low.bytes, low.addresses)).toEqual(addr2line(high.bytes, high.addresses));
  });

  // The offsets are those of the SPARC ABIs: natural alignment, with long long on 8 bytes.
  it.each([
    ['-gdwarf-2', build, { size: 32, next: 20 }],
    ['-gdwarf-5', build, { size: 32, next: 20 }],
    ['-gdwarf-4', build64, { size: 40, next: 24 }],
  ])('lays out types with %s', (flags, builder, { size, next }) => {
    const node = new DebugInfo(readImage(builder(flags))).variableType('nodes')!.target!;
    expect(node.size).toBe(size);
    expect(node.member('wide')?.offset).toBe(8);
    expect(node.member('second')?.offset).toBe(17);
    expect(node.member('next')?.offset).toBe(next);
    expect(node.member('next')?.type.target?.size).toBe(size);
    expect(node.member('hidden')?.type.target?.member('secret')?.offset).toBe(20);
    expect(node.member('absent')).toBeUndefined();
  });

  it('reads the symbols that nm lists, in both classes', () => {
    for (const bytes of [build('-g'), build64('-g')]) {
      const { symbols } = readImage(bytes);
      const listed = [...binutils('nm', ['-S'], bytes).matchAll(/^(\w+) (\w+) \w (\w+)$/gm)];
      expect(listed.length).toBeGreaterThan(4);
      for (const [, start, length, name] of listed) {
        const symbol = { name, address: Number.parseInt(start, 16), size: Number.parseInt(length, 16) };
        expect(symbols.byName(name)).toEqual(symbol);
        expect(symbols.at(symbol.address + symbol.size - 1)).toEqual(symbol);
      }
    }
  });
});

describe('damaged DWARF', () => {
  const image = readImage(readFileSync('examples/crash.elf'));
  const { address } = image.symbols.byName('report_sensor')!;
  const printf = image.symbols.byName('printf')!;
  const names = ['info', 'abbrev', 'line', 'aranges', 'rnglists', 'str', 'line_str'].map(
    (name) => `.debug_${name}`,
  );
  const withSections = (sections: Record<string, Uint8Array>) =>
    new DebugInfo({ section: (name) => sections[name] ?? image.section(name) });

  it('is needed only for the unit that is asked about', () => {
    const info = Buffer.from(image.section('.debug_info')!);
    const [, second] = new DebugInfo(image).units.all;
    info.fill(0xff, second.body.offset, second.body.end);
    const debug = withSections({ '.debug_info': info });
    expect(debug.locate(printf.address)).toEqual([]);
    expect(debug.locate(address)).toEqual([
      { function: 'report_sensor', file: 'examples/crash.c', line: 24 },
    ]);
  });

  it('never throws, and gives only whole line numbers', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 30 });
    const property = fc.property(
      fc.constantFrom(...names),
      edits,
      fc.option(fc.nat()),
      (name, changes, cut) => {
        const bytes = Buffer.from(image.section(name)!);
        for (const [offset, value] of changes) bytes[offset % bytes.length] = value;
        const debug = withSections({ [name]: cut === null ? bytes : bytes.subarray(0, cut % bytes.length) });
        const locations = [address, printf.address + printf.size / 2].flatMap((pc) => debug.locate(pc));
        unlessDamaged(() => debug.variableType('sensors')?.target?.member('data')?.type.target?.size);
        return locations.every(({ line }) => line === undefined || Number.isSafeInteger(line));
      },
    );
    fc.assert(property, trials(1, 1000));
  });

  it('gives up on a unit whose few bytes stand for billions of attributes', () => {
    const FLAG_PRESENT = [0x3f, 0x19];
    const root = [1, 0x11, 1, 0, 0];
    const wide = [2, 0x34, 0, ...Array(50_000).fill(FLAG_PRESENT).flat(), 0, 0];
    const info = Buffer.concat([
      Buffer.from([0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 4, 1]),
      Buffer.alloc(1_000_000, 2),
    ]);
    info.writeUInt32BE(info.length - 4);
    const debug = withSections({ '.debug_info': info, '.debug_abbrev': Buffer.from([...root, ...wide, 0]) });
    expect(debug.variableType('sensors')).toBeUndefined();
    expect(debug.units.sections.exhausted).toBe(true);
  });
});
