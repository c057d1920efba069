/** Small LEON3 guests for tests of the service. */
import { assemble, enableUart, exit, fatal, print, printByte, readByte } from './assemble.js';

const guest = (...lines: string[]) =>
  assemble(['wr %g0, 0xfc0, %psr; nop; nop; nop', enableUart, ...lines].join('\n'));

/** Computes for ever. */
const SPIN = 'spin: inc %l1; xor %l1, %l2, %l2; ba spin; nop';

export const exits = (code: number, text = '') => guest(print(text), exit(code));

export const dies = (source: number, code: number, text = '') => guest(print(text), fatal(source, code));

export const spins = (text = '') => guest(print(text), SPIN);

/** Prints the bytes 0, 1, … 255, 0, … */
export const counts = (length: number) =>
  guest(
    `set ${length}, %l0; clr %l1`,
    `again: ${printByte('%l1')}; inc %l1; cmp %l1, %l0; bne again; nop`,
    `done: ${exit(0)}`,
  );

export const countedBytes = (length: number) => Buffer.alloc(length, Buffer.from([...Array(256).keys()]));

/** Echoes so many bytes. */
export const echoes = (length: number, greeting = '') =>
  guest(
    print(greeting),
    `set ${length}, %l0`,
    `again: ${readByte('%l1')}; ${printByte('%l1')}; subcc %l0, 1, %l0; bne again; nop`,
    exit(0),
  );

/** Prints a line, works for about three instructions a round, and prints another. */
export const works = (rounds: number, code = 0) =>
  guest(
    print('begin\n'),
    `set ${rounds}, %l0; again: subcc %l0, 1, %l0; bne again; add %l2, %l0, %l2`,
    print('end\n'),
    exit(code),
  );
