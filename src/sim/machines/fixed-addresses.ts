/** Finds loads and stores of constant addresses in SPARC code. They show what board an image was written for. */
import type { Segment } from '../image/image.js';

const INSTRUCTION_BYTES = 4;
/** How far a constant is followed from the SETHI that starts it. */
const REACH_BYTES = 32 * INSTRUCTION_BYTES;

const OP_BRANCH_OR_SETHI = 0;
const OP_CALL = 1;
const OP_MEMORY = 3;
const OP3_ADD = 0x00;
const OP3_OR = 0x02;
const OP3_JMPL = 0x38;
const OP3_STORE_BIT = 0x04;
const IMMEDIATE_BIT = 1 << 13;
const SETHI_MASK = 0xc1c0_0000;
const SETHI_BITS = 0x0100_0000;
const SETHI_SHIFT = 10;
const BRANCH_ALWAYS_MASK = 0xdfc0_0000;
const BRANCH_ALWAYS_BITS = 0x1080_0000;

const op = (word: number): number => word >>> 30;
const rd = (word: number): number => (word >>> 25) & 0x1f;
const op3 = (word: number): number => (word >>> 19) & 0x3f;
const rs1 = (word: number): number => (word >>> 14) & 0x1f;
const simm13 = (word: number): number => (word << 19) >> 19;
const isSethi = (word: number): boolean => (word & SETHI_MASK) === SETHI_BITS;

function leavesForGood(word: number): boolean {
  if (op(word) === OP_BRANCH_OR_SETHI) return (word & BRANCH_ALWAYS_MASK) === BRANCH_ALWAYS_BITS;
  return op(word) === OP_CALL || op3(word) === OP3_JMPL;
}

/** Follows the constant of the SETHI at `start` through straight code. */
function leadsToAccess(code: DataView, start: number, addresses: readonly number[]): boolean {
  const sethi = code.getUint32(start);
  const constants = new Map([[rd(sethi), sethi << SETHI_SHIFT]]);
  let last = Math.min(start + REACH_BYTES, code.byteLength - INSTRUCTION_BYTES);

  for (let at = start + INSTRUCTION_BYTES; at <= last && constants.size > 0; at += INSTRUCTION_BYTES) {
    const word = code.getUint32(at);
    if (leavesForGood(word)) last = Math.min(last, at + INSTRUCTION_BYTES);
    if (isSethi(word)) constants.delete(rd(word));
    if (op(word) <= OP_CALL) continue;

    const base = constants.get(rs1(word));
    // The other operand has to be a constant too: an immediate, or %g0.
    const addend = word & IMMEDIATE_BIT ? simm13(word) : (word & 0x1f) === 0 ? 0 : undefined;
    const sum = base === undefined || addend === undefined ? undefined : (base + addend) >>> 0;
    if (op(word) === OP_MEMORY) {
      if (sum !== undefined && addresses.includes(sum)) return true;
      if (!(op3(word) & OP3_STORE_BIT)) constants.delete(rd(word));
    } else if (sum !== undefined && (op3(word) === OP3_OR || op3(word) === OP3_ADD)) {
      constants.set(rd(word), sum);
    } else {
      constants.delete(rd(word));
    }
  }
  return false;
}

/** Whether the segment's code loads from or stores to one of the addresses, which share their upper 22 bits. */
export function accessesAny({ bytes }: Segment, addresses: readonly number[]): boolean {
  const code = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const upperBits = (addresses[0] ?? 0) >>> SETHI_SHIFT;
  for (let at = 0; at + INSTRUCTION_BYTES <= bytes.length; at += INSTRUCTION_BYTES) {
    const word = code.getUint32(at);
    const startsAddress = isSethi(word) && (word << SETHI_SHIFT) >>> SETHI_SHIFT === upperBits;
    if (startsAddress && leadsToAccess(code, at, addresses)) return true;
  }
  return false;
}
