import { assemble, enableUart, print } from '../support/assemble.js';

export const guest = (...parts: string[]) =>
  assemble(['wr %g0, 0xfc0, %psr', enableUart, ...parts].join('\n'));

export const BEGIN = print('*** BEGIN OF TEST X ***\n');
export const END = print('*** END OF TEST X ***\n');

/** Works without end, so that no idle time can be skipped. */
export const SPIN = 'spin: set 0x40100000, %l1; ld [%l1], %l0; add %l0, 1, %l0; st %l0, [%l1]; ba spin; nop';
