import { describe, expect, it } from 'vitest';
import { BUS_ERROR } from '../../src/sim/engine/device.js';
import { Bench } from './bench.js';

const words = (bench: Bench, address: number, count: number) =>
  Array.from({ length: count }, (_, index) => bench.read(address + 4 * index));

/** Each AHB record's ID and first bank, up to the first empty one. */
function ahbRecords(bench: Bench, address: number): number[][] {
  const id = bench.read(address);
  return id ? [[id, bench.read(address + 16)], ...ahbRecords(bench, address + 32)] : [];
}

// The expected words are those of SIS, except that SIS marks the DSU as cacheable.
describe('plug-and-play', () => {
  it('describes leon3', () => {
    const bench = new Bench('leon3', { cpus: 2 });
    expect(ahbRecords(bench, 0xffff_f000)).toEqual([
      [0x0100_3000, 0],
      [0x0100_3000, 0],
      [0x0101_d000, 0],
    ]);
    expect(ahbRecords(bench, 0xffff_f800)).toEqual([
      [0x0100_6000, 0x8000_fff2],
      [0x0100_9000, 0x4003_fc02],
      [0x0100_4000, 0x9000_fff2],
    ]);
    expect(words(bench, 0x800f_f000, 9)).toEqual([
      0x0100_c023, 0x0010_fff1, 0x0100_d040, 0x0020_fff1, 0x0101_1008, 0x0030_fff1, 0x0101_d006, 0x00b0_fff1,
      0,
    ]);
  });

  it('describes gr740', () => {
    const bench = new Bench('gr740');
    expect(ahbRecords(bench, 0xffff_f800).slice(0, 2)).toEqual([
      [0x0100_6000, 0xff90_fff2],
      [0x0100_9000, 0x0003_fc02],
    ]);
    expect(words(bench, 0xff9f_f000, 9)).toEqual([
      0x0100_c023, 0x0000_fff1, 0x0100_d040, 0x0400_fff1, 0x0101_1001, 0x0800_fff1, 0x0101_d006, 0x4000_fff1,
      0,
    ]);
  });

  it('rounds the RAM up to a power of two', () => {
    expect(new Bench('leon3', { ramBytes: 5 << 20 }).read(0xffff_f830)).toBe(0x4003_ff82);
  });

  it('can be copied by bytes and halfwords, and not written', () => {
    const bench = new Bench('leon3');
    bench.write(0x800f_f000, 0);
    expect([0, 1, 2, 3].map((at) => bench.read(0x800f_f000 + at, 1))).toEqual([0x01, 0x00, 0xc0, 0x23]);
    expect([0, 2].map((at) => bench.read(0x800f_f000 + at, 2))).toEqual([0x0100, 0xc023]);
  });
});

describe('the other GRLIB cores', () => {
  it('lets unassigned addresses pass only inside the APB window', () => {
    const bench = new Bench('leon3');
    expect([bench.write(0x8000_0f00, 1), bench.read(0x8000_0f00)]).toEqual([undefined, 0]);
    expect(bench.read(0x8010_0000)).toBe(BUS_ERROR);
  });

  it('counts cycles in the DSU’s time tag', () => {
    const bench = new Bench('gr712rc');
    bench.advance(2 ** 40 + 7);
    expect(bench.read(0x9000_0008)).toBe(7);
    bench.write(0x9000_0008, 0xffff_fffe);
    bench.advance(5);
    expect(bench.read(0x9000_0008)).toBe(3);
  });

  it('reports the GR740’s L2 cache', () => {
    expect(new Bench('gr740').read(0xf000_0004)).toBe(0x0050_2803);
  });
});
