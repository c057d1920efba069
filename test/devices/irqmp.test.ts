import { describe, expect, it } from 'vitest';
import { Bench } from './bench.js';

const BASE = 0x8000_0200;
const [LEVEL, PENDING, FORCE_0, CLEAR, STATUS, BROADCAST] = [0, 4, 8, 0xc, 0x10, 0x14].map((at) => BASE + at);
const mask = (cpu: number) => BASE + 0x40 + 4 * cpu;
const force = (cpu: number) => BASE + 0x80 + 4 * cpu;
const extended = (cpu: number) => BASE + 0xc0 + 4 * cpu;

describe('IRQMP', () => {
  it('presents the highest unmasked line, and keeps masked ones pending', () => {
    const bench = new Bench('leon3');
    bench.write(mask(0), (1 << 4) | (1 << 9));
    for (const line of [4, 9, 13]) bench.raise(line);
    expect([bench.take(), bench.take(), bench.take(), bench.read(PENDING)]).toEqual([9, 4, 0, 1 << 13]);
    bench.write(mask(0), 1 << 13);
    expect(bench.levels).toEqual([13, 0, 0, 0]);
    bench.write(CLEAR, 1 << 13);
    expect(bench.levels).toEqual([0, 0, 0, 0]);
  });

  it('puts lines of level 1 before all of level 0', () => {
    const bench = new Bench('leon3');
    bench.write(mask(0), 0xfffe);
    bench.write(LEVEL, 1 << 2);
    bench.write(PENDING, (1 << 2) | (1 << 14));
    expect([bench.take(), bench.take()]).toEqual([2, 14]);
  });

  it('takes a forced interrupt before a pending one on the same line', () => {
    const bench = new Bench('leon3');
    bench.write(mask(0), 1 << 5);
    bench.raise(5);
    bench.write(FORCE_0, 1 << 5);
    bench.take();
    expect([bench.read(force(0)), bench.read(PENDING)]).toEqual([0, 1 << 5]);
  });

  it('sets and clears single force bits, so one CPU cannot wipe out another’s request', () => {
    const bench = new Bench('leon3');
    bench.write(force(2), 1 << 14);
    bench.write(force(2), 1 << 5);
    bench.write(force(2), 0);
    expect(bench.read(force(2))).toBe(0x4020);
    bench.write(force(2), 1 << (16 + 5));
    bench.write(mask(2), 0xfffe);
    expect([bench.read(force(2)), bench.levels]).toEqual([0x4000, [0, 0, 14, 0]]);
  });

  it('gives a plain line to the first CPU that takes it, and a broadcast line to each', () => {
    const bench = new Bench('leon3', { cpus: 2 });
    for (const cpu of [0, 1]) bench.write(mask(cpu), 1 << 8);
    bench.raise(8);
    expect([bench.take(1), bench.take(0)]).toEqual([8, 0]);
    bench.write(BROADCAST, 1 << 8);
    bench.raise(8);
    expect([bench.read(PENDING), bench.take(1), bench.take(0), bench.take(1)]).toEqual([0, 8, 8, 0]);
  });

  it('delivers lines 16 to 31 on the extended level, highest first', () => {
    const bench = new Bench('leon3');
    bench.write(mask(1), 0x8001_1000);
    bench.write(PENDING, 0x8003_0000);
    expect([bench.take(1), bench.read(extended(1))]).toEqual([12, 31]);
    expect([bench.take(1), bench.read(extended(1))]).toEqual([12, 16]);
    expect([bench.take(1), bench.read(PENDING)]).toEqual([0, 1 << 17]);
    bench.raise(12);
    expect([bench.take(1), bench.read(extended(1))]).toEqual([12, 0]);
  });

  it('reports the CPUs and starts those that exist', () => {
    const bench = new Bench('leon3', { cpus: 3 });
    expect(bench.read(STATUS)).toBe(0x200c_0006);
    bench.write(STATUS, 0xfffc);
    expect([bench.read(STATUS), bench.poweredDown]).toEqual([0x200c_0002, [false, true, false]]);
    bench.write(mask(3), 0xfffe);
    expect(bench.read(mask(3))).toBe(0);
  });

  it('shows no second controller and no time stamps', () => {
    const bench = new Bench('gr740');
    expect([0x10, 0x20, 0x104].map((at) => bench.read(0xff90_4000 + at))).toEqual([0x300a_000e, 0, 0]);
  });
});
