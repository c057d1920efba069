import { hex } from '../../hex.js';

/** The manual's name for a key of a table of traps. */
export function nameIn(traps: Readonly<Record<string, number>>, type: number): string {
  const key = Object.keys(traps).find((name) => traps[name] === type);
  return key?.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`) ?? `trap_${hex(type, 2)}`;
}
