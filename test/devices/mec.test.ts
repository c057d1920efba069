import { describe, expect, it } from 'vitest';
import { BUS_ERROR } from '../../src/sim/engine/device.js';
import { Bench } from './bench.js';

const at = (offset: number) => 0x01f8_0000 + offset;
const [CONTROL, RESET, POWER_DOWN, WATCHDOG, TEST] = [0x00, 0x04, 0x08, 0x60, 0xd0].map(at);
const [PENDING, MASK, CLEAR, FORCE] = [0x48, 0x4c, 0x50, 0x54].map(at);
const [RTC, RTC_SCALER, GPT, GPT_SCALER, TIMER_CONTROL] = [0x80, 0x84, 0x88, 0x8c, 0x98].map(at);
const [UART_A, UART_B, UART_STATUS] = [0xe0, 0xe4, 0xe8].map(at);

describe('the ERC32’s MEC', () => {
  it('boots as it does in SIS', () => {
    const bench = new Bench('erc32');
    const values = [CONTROL, MASK, RTC_SCALER, UART_STATUS].map((address) => bench.read(address));
    expect(values).toEqual([0x0135_0015, 0x7ffe, 13, 0x0006_0006]);
    expect(bench.events.size).toBe(0);
  });

  it('refuses narrow writes and unassigned registers', () => {
    const bench = new Bench('erc32');
    const results = [
      bench.write(UART_A + 3, 1, 1),
      bench.write(at(0x30), 0),
      bench.write(at(0x90), 0),
      bench.read(at(0xf0)),
    ];
    expect(results).toEqual(new Array(4).fill(BUS_ERROR));
  });

  it('masks with ones, but never level 15', () => {
    const bench = new Bench('erc32');
    for (const line of [15, 13, 12, 4]) bench.raise(line);
    expect([bench.take(), bench.take()]).toEqual([15, 0]);
    bench.write(CLEAR, 1 << 12);
    bench.write(MASK, 1 << 13);
    expect([bench.take(), bench.take(), bench.read(PENDING)]).toEqual([4, 0, 1 << 13]);
  });

  it('forces interrupts only in test mode', () => {
    const bench = new Bench('erc32');
    bench.write(MASK, 0);
    bench.write(FORCE, 1 << 2);
    expect(bench.take()).toBe(0);
    bench.write(TEST, 1 << 19);
    bench.write(FORCE, 1 << 2);
    expect([bench.take(), bench.take()]).toEqual([2, 0]);
  });

  it('runs a periodic clock and a one-shot timer side by side', () => {
    const bench = new Bench('erc32');
    bench.write(RTC_SCALER, 9);
    bench.write(RTC, 99);
    bench.write(GPT_SCALER, 2);
    bench.write(GPT, 9);
    bench.write(TIMER_CONTROL, 0xf0e);
    expect(bench.nextEvent?.cycle).toBe(30);
    bench.advance(999);
    expect([PENDING, GPT, RTC].map((address) => bench.read(address))).toEqual([1 << 12, 0, 0]);
    bench.write(CLEAR, 1 << 12);
    bench.advance(1);
    expect([bench.read(PENDING), bench.read(RTC), bench.nextEvent?.cycle]).toEqual([1 << 13, 99, 2000]);
  });

  it('carries the console on UART A, and interrupts for each byte', () => {
    const bench = new Bench('erc32');
    bench.write(MASK, 0);
    bench.type('ab');
    expect([bench.read(UART_STATUS), bench.take(), bench.read(UART_A)]).toEqual([0x0006_0007, 4, 97]);
    expect([bench.take(), bench.read(UART_A), bench.take()]).toEqual([4, 98, 0]);
    bench.write(UART_A, 1);
    bench.write(UART_B, 2);
    expect([bench.output, bench.take(), bench.take()]).toEqual([[1], 5, 4]);
  });

  it('powers down and resets only when the control register allows it', () => {
    const bench = new Bench('erc32');
    const tryBoth = (control: number) => {
      for (const address of [CONTROL, POWER_DOWN, RESET]) bench.write(address, control);
      return [bench.poweredDown[0], bench.halts.length];
    };
    expect([tryBoth(0), tryBoth(1), tryBoth(2)]).toEqual([
      [false, 0],
      [true, 0],
      [true, 1],
    ]);
  });

  it('warns and then stops the board if the watchdog is not fed', () => {
    const bench = new Bench('erc32');
    const program = (4 << 24) | (9 << 16) | 99;
    bench.write(WATCHDOG, program);
    bench.advance(999);
    expect(bench.take()).toBe(0);
    bench.advance(49);
    expect(bench.take()).toBe(15);
    bench.write(WATCHDOG, program);
    bench.advance(1049);
    expect(bench.halts).toEqual([]);
    bench.advance(1);
    expect(bench.halts).toEqual([expect.stringContaining('watchdog')]);
  });
});
