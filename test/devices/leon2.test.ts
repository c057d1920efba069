import { describe, expect, it } from 'vitest';
import { Bench } from './bench.js';

const at = (offset: number) => 0x8000_0000 + offset;
const [MASK, PENDING, FORCE, CLEAR] = [0x90, 0x94, 0x98, 0x9c].map(at);

describe('the LEON2’s on-chip registers', () => {
  it('boot as they do in SIS', () => {
    const bench = new Bench('leon2');
    const values = [0x14, 0x24, 0x40, 0x44, 0x48, 0x64, 0x74].map((offset) => bench.read(at(offset)));
    expect(values).toEqual([0x1000f, 0x70_0310, 0xffff_ffff, 0xffff_ffff, 3, 49, 6]);
  });

  it('interrupt from a timer with no enable bit', () => {
    const bench = new Bench('leon2');
    bench.write(at(0x54), 99);
    bench.write(at(0x58), 7);
    bench.advance(4999);
    expect(bench.read(PENDING)).toBe(0);
    bench.advance(1);
    expect(bench.read(PENDING)).toBe(1 << 9);
  });

  it('mask, rank, force and clear interrupts', () => {
    const bench = new Bench('leon2');
    bench.write(MASK, 0x0010_0130);
    bench.write(FORCE, 0x0410);
    bench.raise(8);
    bench.raise(5);
    bench.write(CLEAR, 1 << 5);
    expect([bench.take(), bench.take(), bench.take(), bench.read(FORCE)]).toEqual([4, 8, 0, 0x0400]);
    expect(bench.read(MASK)).toBe(0x0010_0130);
  });

  it('power down on a write, and not on a read', () => {
    const bench = new Bench('leon2');
    bench.read(at(0x18));
    expect(bench.poweredDown).toEqual([false]);
    bench.write(at(0x18), 0);
    expect(bench.poweredDown).toEqual([true]);
  });

  it('lead only the first UART to the console', () => {
    const bench = new Bench('leon2');
    bench.type('x');
    bench.write(at(0x70), 1);
    bench.write(at(0x80), 2);
    expect([bench.output, bench.read(at(0x84)), bench.read(at(0x80)), bench.read(at(0x70))]).toEqual([
      [1],
      6,
      0,
      120,
    ]);
  });

  it('keep the transmit interrupt of a driver that sends and then clears', () => {
    const bench = new Bench('leon2');
    bench.write(at(0x78), 0xb);
    bench.write(at(0x70), 1);
    bench.advance(20);
    bench.write(CLEAR, 1 << 3);
    bench.advance(1000);
    expect(bench.read(PENDING)).toBe(1 << 3);
  });
});
