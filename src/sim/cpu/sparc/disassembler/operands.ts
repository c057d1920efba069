/** How each operand that the instruction table names is written. */
import { ASI_NAMES } from './asi-names.js';
import { type Fields, G0 } from './fields.js';

const ALIASES: Record<number, string> = { 14: '%sp', 30: '%fp' };
const LARGEST_DECIMAL = 9;
const MEMBAR_BITS = 'LoadLoad StoreLoad LoadStore StoreStore Lookaside MemIssue Sync'.split(' ');
const PREFETCH_FUNCTIONS: Record<number, string> = {
  0: '#n_reads',
  1: '#one_read',
  2: '#n_writes',
  3: '#one_write',
  4: '#page',
  16: '#invalidate',
  17: '#unified',
  20: '#n_reads_strong',
  21: '#one_read_strong',
  22: '#n_writes_strong',
  23: '#one_write_strong',
};

export function registerName(number: number): string {
  return ALIASES[number] ?? `%${'goli'[number >> 3]}${number & 7}`;
}

const inHex = (value: number): string => (value === 0 ? '0' : `0x${value.toString(16)}`);
const immediate = (value: number): string => (value <= LARGEST_DECIMAL ? String(value) : inHex(value));

/** A double's or quad's field holds bit 5 of the register's number in its bit 0. */
function floatRegister(width: string, field: number): string {
  return `%f${width === 's' ? field : (field & ~1) | ((field & 1) << 5)}`;
}

function registerOr(f: Fields, constant: () => number): string {
  return f.isImmediate ? immediate(constant()) : registerName(f.rs2);
}

const op2 = (f: Fields): string => registerOr(f, () => f.simm13);

function address(f: Fields): string {
  const base = registerName(f.rs1);
  if (f.addsNothing) return base;
  return f.isImmediate && f.rs1 === G0 ? op2(f) : `${base} + ${op2(f)}`;
}

/** Unlike an address, it shows a constant of 0. */
function trapNumber(f: Fields): string {
  if (!f.isImmediate) return address(f);
  return f.rs1 === G0 ? op2(f) : `${registerName(f.rs1)} + ${op2(f)}`;
}

function asi(f: Fields): string {
  if (f.isImmediate) return '%asi';
  const number = f.bits(12, 5);
  return ASI_NAMES.get(number) ?? `(${number})`;
}

function membarMask(f: Fields): string {
  const mask = f.bits(6, 0);
  const names = MEMBAR_BITS.flatMap((name, bit) => (mask & (1 << bit) ? `#${name}` : []));
  return names.reverse().join('|') || '0';
}

const integerCodes = (isExtended: number): string => (isExtended ? '%xcc' : '%icc');

const OPERANDS: Record<string, (f: Fields) => string> = {
  rd: (f) => registerName(f.rd),
  rs1: (f) => registerName(f.rs1),
  rs2: (f) => registerName(f.rs2),
  op2,
  op2x5: (f) => registerOr(f, () => f.bits(4, 0)),
  op2x6: (f) => registerOr(f, () => f.bits(5, 0)),
  op2x10: (f) => registerOr(f, () => f.signed(10)),
  op2x11: (f) => registerOr(f, () => f.signed(11)),
  address,
  trapNumber,
  asi,
  imm22: (f) => `%hi(${inHex((f.bits(21, 0) << 10) >>> 0)})`,
  const22: (f) => inHex(f.signed(22) >>> 0),
  opf: (f) => String(f.bits(13, 5)),
  mask: membarMask,
  fcn: (f) => PREFETCH_FUNCTIONS[f.rd] ?? String(f.rd),
  cc: (f) => integerCodes(f.bits(12, 12)),
  fcc: (f) => `%fcc${f.bits(12, 11)}`,
  branchCc: (f) => integerCodes(f.bits(21, 20)),
  branchFcc: (f) => `%fcc${f.bits(21, 20)}`,
  compareFcc: (f) => `%fcc${f.bits(26, 25)}`,
};

const REGISTER_FILES: Record<string, (field: number) => string> = {
  r: registerName,
  s: (field) => floatRegister('s', field),
  d: (field) => floatRegister('d', field),
  q: (field) => floatRegister('q', field),
  c: (field) => `%c${field}`,
  asr: (field) => `%asr${field}`,
};

/** Fills in a row's operands. A name with `%` stands for itself, and `d:rs1` is a field in a register file. */
export function writeOperands(operands: string, f: Fields, target: (words: number) => string): string {
  const filled = operands.replace(/%\w+|(?:(\w+):)?(\w+)/g, (whole, file?: string, name?: string) => {
    if (name === undefined) return whole;
    if (file !== undefined) return REGISTER_FILES[file]!(f[name as 'rd' | 'rs1' | 'rs2']);
    const words = f.displacement(name);
    return words === undefined ? OPERANDS[name]!(f) : target(words);
  });
  return filled.replace('[', '[ ').replace(']', ' ]');
}
