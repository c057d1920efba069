import { describe, expect, it } from 'vitest';
import { BadInput } from '../../src/sim/errors.js';
import { readImage } from '../../src/sim/image/image.js';
import { configure, describeImage, listMachines } from '../../src/sim/machines/index.js';
import type { BoardOptions } from '../../src/sim/types.js';
import { assemble } from '../support/assemble.js';

const MiB = 1 << 20;
const configured = (bytes: Uint8Array, options: BoardOptions = {}) =>
  configure(readImage(bytes, options), options);
const machineOf = (source: string, base?: number) => configured(assemble(source, base)).config.machine;

describe('choosing a machine', () => {
  it.each([
    [0x4000_0000, 'leon3'],
    [0x4100_0000, 'leon3'],
    [0x0200_0000, 'erc32'],
    [0x0000_0000, 'gr740'],
    [0x0010_0000, 'gr740'],
    [0xc000_0000, 'gr740'],
  ])('takes an image at %d for %s', (base, machine) => {
    expect(machineOf('nop', base)).toBe(machine);
  });

  it('takes an image that starts at 0 and has data in a LEON3’s RAM for a ROM image', () => {
    const image = readImage(assemble('nop', 0));
    const segments = [...image.segments, { address: 0x4000_0000, bytes: new Uint8Array(), size: 64 }];
    expect(configure({ ...image, segments }, {}).config.machine).toBe('leon3');
  });

  it('tells the GR712RC’s BSP from the generic one by its symbols', () => {
    expect(machineOf('LEON3_Cpu_Index: nop')).toBe('leon3');
    expect(machineOf('LEON3_Cpu_Index: nop; leon3_timecounter_get_dsu_time_tag: nop')).toBe('gr712rc');
  });

  it.each([
    'set 0x80000070, %g1; st %o0, [%g1]',
    'sethi %hi(0x80000000), %g1; or %g1, 0, %g2; mov 0, %g1; ld [%g2 + 0x74], %g3',
    'sethi %hi(0x80000000), %g1; st %g1, [%sp]; be .+8; nop; retl; st %o0, [%g1 + 0x70]',
  ])('sees a LEON2 program in: %s', (source) => {
    expect(machineOf(source)).toBe('leon2');
  });

  it.each([
    'set 0x80000100, %g1; st %o0, [%g1]',
    'set 0x80000070, %g1; st %g1, [%o0]',
    'sethi %hi(0x80000000), %g1; ld [%o0], %g1; ld [%g1 + 0x70], %g1',
    'sethi %hi(0x80000000), %g1; sethi %hi(0x40000000), %g1; ld [%g1 + 0x70], %g1',
    'sethi %hi(0x80000000), %o0; call .+64; nop; ld [%o0 + 0x70], %g1',
  ])('sees none in: %s', (source) => {
    expect(machineOf(source)).toBe('leon3');
  });

  it('obeys the option', () => {
    expect(configured(assemble('nop'), { machine: 'leon2' }).config.machine).toBe('leon2');
  });
});

describe('options', () => {
  it('fills in defaults, and takes its own result as options', () => {
    const raw = { loadAddress: 0x0200_0000, entry: 0x0200_0004 };
    const { config } = configured(new Uint8Array(8), raw);
    expect(config).toStrictEqual({
      machine: 'erc32',
      cpus: 1,
      ramBytes: 16 * MiB,
      clockHz: 14e6,
      seed: 0,
      ...raw,
    });
    expect(configured(new Uint8Array(8), config).config).toStrictEqual(config);
  });

  it.each<[BoardOptions, RegExp]>([
    [{ machine: 'leon5' }, /no machine "leon5".*leon3, gr712rc, gr740, leon2, erc32/],
    [{ machine: 'constructor' }, /no machine/],
    [{ cpus: 0 }, /cpus.*from 1 to 4/],
    [{ cpus: 5 }, /cpus.*from 1 to 4/],
    [{ cpus: 1.5 }, /cpus/],
    [{ machine: 'leon2', cpus: 2 }, /cpus cannot be 2 on leon2. It must be 1/],
    [{ ramBytes: 64 }, /ramBytes.*MiB/],
    [{ ramBytes: 2048 * MiB }, /ramBytes/],
    [{ clockHz: 33_333_333 }, /clockHz.*MHz/],
    [{ clockHz: NaN }, /clockHz/],
    [{ seed: -1 }, /seed/],
    [{ machine: 'erc32' }, /segment at 0x40000000 to 0x40000003 is outside the memory of erc32.*0x02000000/],
    [{ machine: 'leon3', entry: 0x8000_0000 }, /entry point at 0x80000000 is outside/],
    [{ entry: 0x8000_0000 }, /entry point 0x80000000 is outside the memory of every machine/],
  ])('refuses %o', (options, message) => {
    const attempt = () => configured(assemble('nop'), options);
    expect(attempt).toThrow(BadInput);
    expect(attempt).toThrow(message);
  });

  it('says how much RAM an image needs', () => {
    const image = assemble('nop; nop', 0x4400_0000 - 4);
    expect(() => configured(image)).toThrow(/at least 65 MiB/);
    expect(configured(image, { ramBytes: 65 * MiB }).config.machine).toBe('leon3');
  });
});

describe('the boot state', () => {
  // As in SIS.
  it.each([
    ['leon3', 0x4000_0000, 0xf300_10e0, 0x4400_0000],
    ['gr740', 0, 0xf300_10e0, 0x0400_0000],
    ['leon2', 0x4000_0000, 0x0000_10e0, 0x4200_0000],
    ['erc32', 0x0200_0000, 0x1100_10e0, 0x0300_0000],
  ])('of %s has the stack at the end of RAM', (name, base, psr, ramEnd) => {
    const { machine, config } = configured(assemble('nop', base), { machine: name });
    expect(machine.boot(config).registers(0)).toEqual({ psr, wim: 2, i6: ramEnd, o6: ramEnd - 384 });
  });

  it('follows the RAM size, and gives each CPU a stack', () => {
    const { machine, config } = configured(assemble('nop'), { ramBytes: 8 * MiB });
    expect(machine.boot(config).registers(3).i6).toBe(0x4080_0000 - 3 * 0x20000);
  });
});

describe('descriptions', () => {
  it('describes ELF and raw images', () => {
    expect(describeImage(assemble('main: nop', 0x0200_0000))).toEqual({
      format: 'elf32',
      entry: '0x02000000',
      machine: 'erc32',
      hasSymbols: true,
      hasDebugInfo: false,
    });
    expect(describeImage(new Uint8Array(4))).toMatchObject({ format: 'raw', entry: null, machine: null });
  });

  it('refuses an image that no machine can load', () => {
    expect(() => describeImage(new Uint8Array())).toThrow(/empty/);
    expect(() => describeImage(assemble('nop', 0xa000_0000))).toThrow(/outside the memory/);
  });

  it('lists each machine’s memory map in address order', () => {
    const leon3 = listMachines().find(({ name }) => name === 'leon3')!;
    expect(leon3.memoryMap.map(({ name, base, irqs }) => [name, base, ...(irqs ?? [])].join(' '))).toEqual([
      'rom 0x00000000',
      'ram 0x40000000',
      'apb 0x80000000',
      'uart 0x80000100 3',
      'interrupts 0x80000200',
      'timers 0x80000300 8 9',
      'ethernet 0x80000b00 6',
      'dsu 0x90000000',
      'ahb 0xfffff000',
    ]);
  });
});
