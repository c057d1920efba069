import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Bench } from './bench.js';

const BASE = 0x8000_0300;
const [SCALER, SCALER_RELOAD, CONFIGURATION] = [BASE, BASE + 4, BASE + 8];
const counter = (timer: number) => BASE + 0x10 * timer;
const reload = (timer: number) => counter(timer) + 4;
const control = (timer: number) => counter(timer) + 8;
const [EN, RS, LD, IE, IP, CH] = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20];
const [IRQ_PENDING, IRQ_CLEAR] = [0x8000_0204, 0x8000_020c];

/** The manual's timer, one clock at a time. */
class SteppedTimers {
  readonly registers = new Map<number, number>();
  raised = 0;

  get = (address: number) => this.registers.get(address) ?? 0;

  write(address: number, value: number) {
    if (address % 16 !== 8) return void this.registers.set(address, value);
    if (value & LD) this.registers.set(address - 8, this.get(address - 4));
    this.registers.set(address, (value & (EN | RS | IE | CH)) | (this.get(address) & IP & ~value));
  }

  clock() {
    const tick = this.get(SCALER) === 0;
    this.registers.set(SCALER, tick ? this.get(SCALER_RELOAD) : this.get(SCALER) - 1);
    let underflow = false;
    for (const timer of [1, 2]) {
      let bits = this.get(control(timer));
      const counts: boolean = (bits & EN) !== 0 && (bits & CH ? underflow : tick);
      underflow = counts && this.get(counter(timer)) === 0;
      if (counts) this.registers.set(counter(timer), (this.get(counter(timer)) - 1) >>> 0);
      if (!underflow) continue;
      if (bits & RS) this.registers.set(counter(timer), this.get(reload(timer)));
      else bits &= ~EN;
      if (bits & IE) this.raised |= 1 << (7 + timer);
      this.registers.set(control(timer), bits & IE ? bits | IP : bits);
    }
  }
}

describe('GPTIMER', () => {
  it('boots counting microseconds, with no event', () => {
    const bench = new Bench('leon3', { clockHz: 80e6 });
    bench.advance(80_000);
    expect([SCALER_RELOAD, CONFIGURATION, counter(1), control(1)].map((at) => bench.read(at))).toEqual([
      79,
      0x142,
      0xffff_ffff - 1000,
      EN | RS,
    ]);
    expect(bench.events.size).toBe(0);
    expect(new Bench('gr740').read(0xff90_8008)).toBe(0x10a);
  });

  it('interrupts every (scaler + 1) × (reload + 1) cycles, with one event each', () => {
    const bench = new Bench('leon3');
    bench.write(reload(1), 9999);
    bench.write(control(1), EN | RS | LD | IE);
    for (const tick of [1, 2, 3]) {
      expect(bench.nextEvent?.cycle).toBe(tick * 500_000);
      bench.advance(499_999);
      expect([bench.read(IRQ_PENDING), bench.read(counter(1))]).toEqual([0, 0]);
      bench.advance(1);
      expect([bench.read(IRQ_PENDING), bench.read(counter(1))]).toEqual([1 << 8, 9999]);
      bench.write(IRQ_CLEAR, 1 << 8);
    }
  });

  it('chains two timers into a 64-bit counter that stays exact for years', () => {
    const bench = new Bench('leon3');
    bench.write(control(2), EN | RS | LD | CH | IE);
    expect(bench.events.size).toBe(0);
    const microseconds = 3n * 365n * 86_400_000_000n + 1n;
    bench.advance(Number(microseconds * 50n));
    const value = (BigInt(bench.read(counter(2))) << 32n) | BigInt(bench.read(counter(1)));
    expect(value).toBe(2n ** 64n - 1n - microseconds);
  });

  it('agrees with a timer stepped clock by clock', () => {
    const values = [SCALER, SCALER_RELOAD, counter(1), reload(1), counter(2), reload(2)];
    const registers = [...values, control(1), control(2)];
    const write = fc.oneof(
      fc.tuple(fc.constantFrom(...values), fc.nat(4)),
      fc.tuple(fc.constantFrom(control(1), control(2)), fc.nat(0x3f)),
      fc.tuple(fc.constantFrom(control(1), control(2)), fc.constantFrom(0x0f, 0x2f, 0x2d, 0x07)),
    );
    const steps = fc.array(fc.tuple(write, fc.nat(60), fc.boolean()), { maxLength: 40, size: 'max' });
    fc.assert(
      fc.property(steps, (steps) => {
        const bench = new Bench('leon3', { clockHz: 2e6 });
        const stepped = new SteppedTimers();
        for (const address of registers) stepped.registers.set(address, bench.read(address));
        for (const [[address, value], cycles, look] of steps) {
          bench.write(address, value);
          stepped.write(address, value);
          for (let cycle = 0; cycle < cycles; cycle++) {
            bench.advance(1);
            stepped.clock();
            if (bench.read(IRQ_PENDING) !== stepped.raised) return false;
            bench.write(IRQ_CLEAR, 0xffff);
            stepped.raised = 0;
          }
          if (look) expect(registers.map((at) => bench.read(at))).toEqual(registers.map(stepped.get));
        }
        return true;
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
