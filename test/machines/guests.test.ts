/** Small guests that use each machine's devices through a real CPU. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import type { BoardOptions } from '../../src/sim/types.js';
import { assemble, exit } from '../support/assemble.js';

const store = (value: number | string, address: number) =>
  `${typeof value === 'number' ? 'set' : 'mov'} ${value}, %g6; set ${address}, %g7; st %g6, [%g7]`;
const load = (address: number, register: string) => `set ${address}, %g7; ld [%g7], ${register}`;
const TRAPS_OFF = 'wr %g0, 0xfc0, %psr; nop; nop; nop';

/** A trap table that sends one interrupt level to `handler`, which may use %g4 to %g7 and %l3 to %l7. */
const withHandler = (level: number, handler: string, main: string) => `
  table:  .skip ${16 * (0x10 + level)}
          ba handler; nop
  handler: rd %psr, %l0; ${handler}; wr %l0, %psr; nop; nop; nop; jmp %l1; rett %l2
  _start: set table, %g1; wr %g1, %tbr; mov 0, %g4; ${main}`;

function boot(source: string, base: number, options: BoardOptions) {
  const board = Board.boot(assemble(source, base), options);
  const bytes: number[] = [];
  board.onConsole = (byte) => bytes.push(byte) < 0;
  return { board, text: () => Buffer.from(bytes).toString('latin1') };
}

function grlib(ram: number, uart: number, irqmp: number, gptimer: number, timerIrq: number) {
  return {
    ram,
    uart,
    uartIrq: 3,
    timerIrq,
    unmask: (line: number) => store(1 << line, irqmp + 0x40),
    startTicks: `${store(999, gptimer + 0x14)}; ${store(0xf, gptimer + 0x18)}`,
    listen: store(7, uart + 8),
    powerDown: 'wr %g0, %asr19',
  };
}

const MACHINES = {
  leon3: grlib(0x4000_0000, 0x8000_0100, 0x8000_0200, 0x8000_0300, 8),
  gr712rc: grlib(0x4000_0000, 0x8000_0100, 0x8000_0200, 0x8000_0300, 8),
  gr740: grlib(0, 0xff90_0000, 0xff90_4000, 0xff90_8000, 1),
  leon2: {
    ram: 0x4000_0000,
    uart: 0x8000_0070,
    uartIrq: 3,
    timerIrq: 8,
    unmask: (line: number) => store(1 << line, 0x8000_0090),
    startTicks: `${store(999, 0x8000_0044)}; ${store(7, 0x8000_0048)}`,
    listen: store(7, 0x8000_0078),
    powerDown: store(0, 0x8000_0018),
  },
  erc32: {
    ram: 0x0200_0000,
    uart: 0x01f8_00e0,
    uartIrq: 4,
    timerIrq: 13,
    unmask: (line: number) => store(0x7ffe & ~(1 << line), 0x01f8_004c),
    startTicks: `${store(999, 0x01f8_0080)}; ${store(0xf00, 0x01f8_0098)}`,
    listen: '',
    powerDown: store(0, 0x01f8_0008),
  },
};

describe.each(Object.entries(MACHINES))('a guest on %s', (machine, parts) => {
  const sleepUntil = (count: number) => `.sleep: ${parts.powerDown}; nop; cmp %g4, ${count}; bl .sleep; nop`;

  it.each([undefined, 20e6])('sleeps through five 1 ms ticks, with the clock at %s', (clockHz) => {
    const main = `${parts.unmask(parts.timerIrq)}; ${parts.startTicks}; ${sleepUntil(5)}
      ${store(0x21, parts.uart)}; ${TRAPS_OFF}; ${exit('%g4')}`;
    const { board, text } = boot(withHandler(parts.timerIrq, 'add %g4, 1, %g4', main), parts.ram, {
      machine,
      clockHz,
    });
    board.run({ simulatedNs: 1e9 });
    expect([board.ending, text()]).toEqual([{ reason: 'exit', exitCode: 5 }, '!']);
    expect(board.simulatedNs / 1e6).toBeCloseTo(5, 1);
    expect(board.moment.instructions).toBeLessThan(300);
  });

  it('is woken by input, and gets an interrupt for each byte', () => {
    const handler = `set ${parts.uart}, %l3; ld [%l3], %l3; add %g4, %l3, %g4`;
    const main = `${parts.unmask(parts.uartIrq)}; ${parts.listen}; ${sleepUntil(111)}; ${TRAPS_OFF}; ${exit('%g4')}`;
    const { board } = boot(withHandler(parts.uartIrq, handler, main), parts.ram, { machine });
    board.run({ simulatedNs: 1e9 });
    board.apply({ kind: 'console', bytes: Uint8Array.of(1, 10, 100) });
    board.run({ simulatedNs: 2e9 });
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 111 });
  });
});

describe('several CPUs', () => {
  it('start at the entry when asked, and pass an interrupt round', () => {
    const [STATUS, MASK, FORCE, UART] = [0x8000_0210, 0x8000_0240, 0x8000_0280, 0x8000_0100];
    // %g5 is four times the CPU's index. Each CPU prints its index, then starts and interrupts the next.
    const handler = `
      add %g4, 1, %g4; srl %g5, 2, %l3; add %l3, 0x30, %l4; set ${UART}, %l5; st %l4, [%l5]
      mov 2, %l4; sll %l4, %l3, %l4; set ${STATUS}, %l5; st %l4, [%l5]
      add %g5, 4, %l4; and %l4, 12, %l4; set ${FORCE}, %l5; set 0x4000, %l6; st %l6, [%l5 + %l4]
      cmp %g4, 2; bne .done; nop; ${exit(0)}
      .done: nop`;
    const main = `
      rd %asr17, %g5; srl %g5, 28, %g5; sll %g5, 2, %g5
      set ${MASK}, %g1; set 0x4000, %g2; st %g2, [%g1 + %g5]
      cmp %g5, 0; bne .sleep; nop; st %g2, [%g1 + ${FORCE - MASK}]
      .sleep: wr %g0, %asr19; ba .sleep; nop`;
    const { board, text } = boot(withHandler(14, handler, main), 0x4000_0000, {});
    board.run({ simulatedNs: 1e9 });
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 0 });
    expect(text()).toMatch(/^012301?$/);
  });
});

describe('a device that ends the board', () => {
  it('leaves a record when the ERC32’s watchdog expires', () => {
    const main = `${store(0x0000_03e8, 0x01f8_0060)}; .spin: add %g1, 1, %g1; ba .spin; nop`;
    const { board } = boot(withHandler(15, 'nop', main), 0x0200_0000, {});
    board.run({ simulatedNs: 1e9 });
    expect(board.ending).toMatchObject({ report: { message: expect.stringContaining('watchdog') } });
  });

  it('faults on an unassigned address, except inside the APB window', () => {
    const source = `${TRAPS_OFF}; ${load(0x8000_0f00, '%g1')}; ${load(0x8010_0000, '%g1')}; ${exit(0)}`;
    const { board } = boot(source, 0x4000_0000, {});
    board.run();
    expect(board.ending).toMatchObject({ reason: 'crash', report: { trap: { address: '0x80100000' } } });
  });
});
