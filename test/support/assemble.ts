/**
 * A SPARC V8 and V9 assembler and ELF writer, so that a test can make a guest with only Node.
 *
 *     const image = assemble(`
 *             set   3, %l0
 *       loop: ${print('tick\n')}
 *             subcc %l0, 1, %l0
 *             bne   loop
 *              nop
 *             ${exit(0)}`);
 *
 * The syntax is GNU as's. A value is a sum of numbers, labels and `.`, or `%hi()` or `%lo()` of one. `set` always
 * takes two words. The directives are `.word`, `.skip` and `.align`. A label that starts with `.` is no symbol.
 */
import { writeElf } from './elf-writer.js';
import { encode } from './sparc-encoding.js';
import { encodeV9 } from './sparc-v9-encoding.js';

export const RAM_BASE = 0x4000_0000;
/** Both the 64-bit machines and Linux can load here. */
export const V9_BASE = 0x10_0000;
export const UART_DATA = 0x8000_0100;
const UART_STATUS = 4;
const UART_CONTROL = 8;

/** Turns on the LEON3 UART's receiver and transmitter. Like the other helpers, it uses %g6 and %g7. */
export const enableUart = `set ${UART_DATA}, %g7; mov 3, %g6; st %g6, [%g7 + ${UART_CONTROL}]`;

/** Prints a number, or a register's low byte. */
export const printByte = (byte: number | string) => `set ${UART_DATA}, %g7; mov ${byte}, %g6; st %g6, [%g7]`;

export const print = (text: string) => [...Buffer.from(text)].map(printByte).join('\n');

/** Waits for a console byte and puts it in a register. */
export const readByte = (register: string) =>
  `set ${UART_DATA}, %g7; ld [%g7 + ${UART_STATUS}], %g6; btst 1, %g6; be .-8; nop; ld [%g7], ${register}`;

/** Ends as RTEMS does, with a fatal source and a code (a number or a register). Traps must be disabled. */
export const fatal = (source: number, code: number | string) =>
  `${typeof code === 'number' ? 'set' : 'mov'} ${code}, %g3; mov ${source}, %g2; mov 1, %g1; ta 0`;

export const exit = (code: number | string = 0) => fatal(5, code);

interface Statement {
  address: number;
  size: number;
  mnemonic: string;
  operands: string[];
}

function sizeOf(mnemonic: string, operands: string[], address: number) {
  if (mnemonic === '.word') return 4 * operands.length;
  if (mnemonic === '.skip') return Number(operands[0]);
  if (mnemonic === '.align') return -address & (Number(operands[0]) - 1);
  return mnemonic === 'set' ? 8 : 4;
}

function layOut(source: string, base: number) {
  const labels = new Map<string, number>();
  const statements: Statement[] = [];
  let address = base;
  for (const line of source.replace(/!.*/g, '').split(/[\n;]/)) {
    const parts = line.split(':').map((part) => part.trim());
    const [, mnemonic, rest] = /^(\S*)\s*(.*)$/.exec(parts.pop()!)!;
    for (const label of parts) {
      if (labels.has(label)) throw new Error(`The label ${label} is defined twice.`);
      labels.set(label, address);
    }
    if (!mnemonic) continue;
    const operands = rest ? rest.split(',').map((operand) => operand.trim()) : [];
    const size = sizeOf(mnemonic, operands, address);
    statements.push({ address, size, mnemonic, operands });
    address += size;
  }
  return { labels, statements, size: address - base };
}

function evaluate(text: string, labels: Map<string, number>, here: number): number {
  const [, part, inner] = /^%(hi|lo)\((.*)\)$/.exec(text) ?? [];
  if (part === 'hi') return evaluate(inner, labels, here) >>> 10;
  if (part === 'lo') return evaluate(inner, labels, here) & 0x3ff;
  let sum = 0;
  for (const [, signs, term] of text.replaceAll(' ', '').matchAll(/([+-]*)([^+-]+)/g)) {
    const value = term === '.' ? here : (labels.get(term) ?? Number(term));
    if (Number.isNaN(value)) throw new Error(`${term} is neither a number nor a label.`);
    sum += signs.includes('-') ? -value : value;
  }
  return sum;
}

/** Machine code for `base`, and each label's address. */
export function assembleRaw(source: string, base = RAM_BASE, encoder = encode) {
  const { labels, statements, size } = layOut(source, base);
  const bytes = Buffer.alloc(size);
  for (const { address, mnemonic, operands } of statements) {
    if (mnemonic === '.skip' || mnemonic === '.align') continue;
    const value = (text: string) => evaluate(text, labels, address);
    try {
      const words = mnemonic === '.word' ? operands.map(value) : encoder(mnemonic, operands, value);
      words.forEach((word, index) => bytes.writeUInt32BE(word >>> 0, address - base + 4 * index));
    } catch (cause) {
      throw new Error(`Cannot assemble "${mnemonic} ${operands.join(', ')}": ${cause}`, { cause });
    }
  }
  return { bytes, labels };
}

/** An ELF executable that starts at `_start`, or else at its first word. Labels become function symbols. */
export function link({ bytes, labels }: ReturnType<typeof assembleRaw>, base: number, wordBytes = 4) {
  const symbols = [...labels].filter(([name]) => !name.startsWith('.'));
  return writeElf({ base, entry: labels.get('_start') ?? base, bytes, symbols, wordBytes });
}

export const assemble = (source: string, base = RAM_BASE) => link(assembleRaw(source, base), base);

export const assembleV9 = (source: string, base = V9_BASE) =>
  link(assembleRaw(source, base, encodeV9), base, 8);
