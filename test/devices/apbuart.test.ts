import { describe, expect, it } from 'vitest';
import { Bench } from './bench.js';

const [DATA, STATUS, CONTROL, SCALER] = [0x8000_0100, 0x8000_0104, 0x8000_0108, 0x8000_010c];
const [RE, TE, RI, TI, LB] = [0x01, 0x02, 0x04, 0x08, 0x80];
const [IRQ_CLEAR, IRQ_MASK] = [0x8000_020c, 0x8000_0240];

function uart() {
  const bench = new Bench('leon3');
  bench.write(IRQ_MASK, 1 << 3);
  return bench;
}

describe('APBUART', () => {
  it('boots enabled and idle', () => {
    const bench = uart();
    expect([bench.read(STATUS), bench.read(CONTROL), bench.read(SCALER)]).toEqual([6, 3, 0]);
  });

  it('carries all 256 byte values both ways, with no interrupt or event when polled', () => {
    const bench = uart();
    const bytes = Array.from({ length: 256 }, (_, byte) => byte);
    bench.type(String.fromCharCode(...bytes));
    while (bench.read(STATUS) & 1) bench.write(DATA, 0xabcd00 | bench.read(DATA));
    expect(bench.output).toEqual(bytes);
    expect([bench.levels[0], bench.events.size]).toEqual([0, 0]);
  });

  it('takes byte stores on any lane, and gives the data on the last', () => {
    const bench = uart();
    bench.write(DATA, 0x41, 1);
    bench.write(DATA + 3, 0x42, 1);
    bench.write(DATA + 2, 0x43, 2);
    bench.type('x');
    expect([...bench.output, bench.read(DATA + 3, 1)]).toEqual([...Buffer.from('ABCx')]);
  });

  it('keeps its ready bits when RTEMS writes the status register', () => {
    const bench = uart();
    bench.type('x');
    bench.write(STATUS, 0);
    expect(bench.read(STATUS)).toBe(7);
  });

  it('holds input while the receiver is off, and interrupts once it may', () => {
    const bench = uart();
    bench.write(CONTROL, TE);
    bench.type('ab');
    expect([bench.read(STATUS), bench.read(DATA)]).toEqual([6, 0]);
    bench.write(CONTROL, RE | TE | RI);
    expect([bench.take(), bench.read(DATA), bench.take(), bench.read(DATA), bench.take()]).toEqual([
      3, 97, 3, 98, 0,
    ]);
    bench.advance(1e9);
    expect([bench.levels[0], bench.events.size]).toEqual([0, 0]);
  });

  it('asks again when a driver clears the interrupt after reading one byte', () => {
    const bench = uart();
    bench.write(CONTROL, RE | TE | RI);
    bench.type('ab');
    bench.take();
    bench.read(DATA);
    bench.write(IRQ_CLEAR, 1 << 3);
    bench.advance(1e6);
    expect([bench.take(), bench.read(DATA)]).toEqual([3, 98]);
  });

  it('interrupts once for each byte sent, also if the driver enables that after the write', () => {
    const bench = uart();
    bench.write(CONTROL, RE | TE | TI);
    expect(bench.take()).toBe(0);
    bench.write(DATA, 1);
    bench.write(CONTROL, RE | TE | TI);
    expect([bench.take(), bench.take()]).toEqual([3, 0]);

    bench.write(CONTROL, RE | TE);
    bench.write(DATA, 2);
    expect(bench.take()).toBe(0);
    bench.write(CONTROL, RE | TE | TI);
    expect([bench.take(), bench.take()]).toEqual([3, 0]);
  });

  it('loops bytes back without touching the console, and flags an overrun', () => {
    const bench = uart();
    bench.type('x');
    bench.write(CONTROL, RE | TE | LB);
    bench.write(DATA, 1);
    expect([bench.read(STATUS), bench.read(DATA), bench.read(STATUS)]).toEqual([7, 1, 6]);
    bench.write(DATA, 2);
    bench.write(DATA, 3);
    expect(bench.read(STATUS)).toBe(0x17);
    bench.write(STATUS, 0);
    expect([bench.read(STATUS), bench.output, bench.input]).toEqual([7, [], [120]]);
  });
});
