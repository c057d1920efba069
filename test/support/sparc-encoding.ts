/** SPARC V8's encodings (appendix F of the manual). They share nothing with the decoder that they test. */

/** Numbers the names in runs that begin at the given codes. A `-` skips a code. */
export function opcodes(runs: Record<number, string>) {
  const entries = Object.entries(runs).flatMap(([first, names]) =>
    names.split(' ').map((name, index) => [name, Number(first) + index] as const),
  );
  return new Map(entries.filter(([name]) => name !== '-'));
}

const ARITHMETIC = opcodes({
  0x00: 'add and or xor sub andn orn xnor addx - umul smul subx - udiv sdiv',
  0x10: 'addcc andcc orcc xorcc subcc andncc orncc xnorcc addxcc - umulcc smulcc subxcc - udivcc sdivcc',
  0x20: 'taddcc tsubcc taddcctv tsubcctv mulscc sll srl sra',
  0x3c: 'save restore',
});
const JUMPS = opcodes({ 0x38: 'jmpl rett - flush' });
export const MEMORY = opcodes({
  0x00: 'ld ldub lduh ldd st stb sth std - ldsb ldsh - - ldstub - swap',
  0x10: 'lda lduba lduha ldda sta stba stha stda - ldsba ldsha - - ldstuba - swapa',
});
export const FPOPS = opcodes({
  0x01: 'fmovs - - - fnegs - - - fabss',
  0x29: 'fsqrts fsqrtd fsqrtq',
  0x41: 'fadds faddd faddq - fsubs fsubd fsubq - fmuls fmuld fmulq - fdivs fdivd fdivq',
  0x51: 'fcmps fcmpd fcmpq - fcmpes fcmped fcmpeq',
  0x69: 'fsmuld - - - - fdmulq',
  0xc4: 'fitos - fdtos fqtos fitod fstod - fqtod fitoq fstoq fdtoq - - fstoi fdtoi fqtoi',
});
export const INTEGER_CONDITIONS = opcodes({ 0: 'n e le l leu cs neg vs a ne g ge gu cc pos vc' });
export const FLOAT_CONDITIONS = opcodes({ 0: 'n ne lg ul l ug g u a e ue ge uge le ule o' });
export const CONDITION_ALIASES: Record<string, string> = { '': 'a', z: 'e', nz: 'ne', lu: 'cs', geu: 'cc' };
const STATE_REGISTERS = ['%y', '%psr', '%wim', '%tbr'];

const [BICC, SETHI, FBFCC] = [2, 4, 6];
const [RDASR, WRASR, FPOP1, FPOP2, TICC] = [0x28, 0x30, 0x34, 0x35, 0x3a];
const [FLOAT_ACCESS, FSR_ACCESS, STDFQ, CASA] = [0x20, 0x21, 0x26, 0x3c];
const IMMEDIATE = 1 << 13;
const ANNUL = 16;

/** The synthetic instructions, as the real ones that they stand for. */
const SYNTHETIC: Record<string, (...operands: string[]) => string[]> = {
  nop: () => ['sethi', '0', '%g0'],
  mov: (from, to) => ['or', '%g0', from, to],
  clr: (rd) => ['or', '%g0', '%g0', rd],
  cmp: (a, b) => ['subcc', a, b, '%g0'],
  tst: (a) => ['orcc', a, '%g0', '%g0'],
  btst: (mask, a) => ['andcc', a, mask, '%g0'],
  inc: (rd) => ['add', rd, '1', rd],
  dec: (rd) => ['sub', rd, '1', rd],
  deccc: (rd) => ['subcc', rd, '1', rd],
  jmp: (target) => ['jmpl', target, '%g0'],
  ret: () => ['jmpl', '%i7 + 8', '%g0'],
  retl: () => ['jmpl', '%o7 + 8', '%g0'],
  stbar: () => ['rd', '%asr15', '%g0'],
};

const REGISTER = /^%(?:([goli])([0-7])|[rf](\d+)|sp|fp)$/;

export function register(name: string) {
  const [match, bank, index, number] = REGISTER.exec(name) ?? [];
  if (!match) throw new Error(`${name} is no register.`);
  // V9 keeps bit 5 of a double's number in bit 0 of the field.
  if (number) return (Number(number) & 31) | (Number(number) >> 5);
  if (bank) return 8 * 'goli'.indexOf(bank) + Number(index);
  return name === '%sp' ? 14 : 30;
}

export function signedField(value: number, bits: number) {
  if ((value << (32 - bits)) >> (32 - bits) !== (value | 0)) throw new Error(`${value} is out of range.`);
  return value & (2 ** bits - 1);
}

export const format2 = (rd: number, op2: number, rest: number) => (rd << 25) | (op2 << 22) | rest;
export const format3 = (op: number, rd: number, op3: number, rest: number) =>
  (op << 30) | (rd << 25) | (op3 << 19) | rest;

export type Evaluate = (text: string) => number;

/** The fields rs1, i and rs2 or simm13. */
export function sources(first: string, second: string, value: Evaluate, bits = 13) {
  const low = REGISTER.test(second) ? register(second) : IMMEDIATE | signedField(value(second), bits);
  return (register(first) << 14) | low;
}

export function address(text: string, value: Evaluate) {
  const [, base, offset] = /^(%\w+)\s*(?:\+\s*|(?=-)|$)(.*)$/.exec(text) ?? [text, '%g0', text];
  return sources(base, offset || '%g0', value);
}

function memoryAccess(mnemonic: string, operands: string[], value: Evaluate) {
  const [data, location] = operands[0].startsWith('[') ? operands.toReversed() : operands;
  const [, where, asi] = /^\[(.*)\]\s*(.*)$/.exec(location)!;
  const rest = address(where, value) | (asi ? value(asi) << 5 : 0);
  const op3 = MEMORY.get(mnemonic)!;
  if (data === '%fsr') return format3(3, 0, FSR_ACCESS | op3, rest);
  if (data === '%fq') return format3(3, 0, STDFQ, rest);
  if (!/^%f\d/.test(data)) return format3(3, register(data), op3, rest);
  return format3(3, register(data), FLOAT_ACCESS | op3, rest);
}

function floatOperation(mnemonic: string, operands: string[]) {
  const numbers = operands.map(register);
  const compares = mnemonic.startsWith('fcmp');
  const rd = compares ? 0 : numbers.pop()!;
  const [rs2, rs1 = 0] = numbers.reverse();
  return format3(2, rd, compares ? FPOP2 : FPOP1, (rs1 << 14) | (FPOPS.get(mnemonic)! << 5) | rs2);
}

function stateRegister(name: string) {
  if (name.startsWith('%asr')) return { kind: 0, number: Number(name.slice('%asr'.length)) };
  if (!STATE_REGISTERS.includes(name)) throw new Error(`${name} is no state register.`);
  return { kind: STATE_REGISTERS.indexOf(name), number: 0 };
}

export const displacement = (target: string, bits: number, value: Evaluate) =>
  signedField((value(target) - value('.')) >> 2, bits);

function conditional(mnemonic: string, target: string, value: Evaluate) {
  const [, kind, name, annul] = /^(b|fb|t)(\w*)(,a)?$/.exec(mnemonic) ?? [];
  const condition = (kind === 'fb' ? FLOAT_CONDITIONS : INTEGER_CONDITIONS).get(
    CONDITION_ALIASES[name] ?? name,
  );
  if (condition === undefined) throw new Error('There is no such instruction.');
  if (kind === 't') return format3(2, condition, TICC, address(target, value));
  return format2(
    condition | (annul ? ANNUL : 0),
    kind === 'b' ? BICC : FBFCC,
    displacement(target, 22, value),
  );
}

function encodeWord(mnemonic: string, operands: string[], value: Evaluate): number {
  const [a = '%g0', b = '%g0', c = '%g0'] = operands;
  if (mnemonic in SYNTHETIC) {
    const [real, ...realOperands] = SYNTHETIC[mnemonic](...operands);
    return encodeWord(real, realOperands, value);
  }
  if (ARITHMETIC.has(mnemonic))
    return format3(2, register(c), ARITHMETIC.get(mnemonic)!, sources(a, b, value));
  if (JUMPS.has(mnemonic)) return format3(2, register(b), JUMPS.get(mnemonic)!, address(a, value));
  if (MEMORY.has(mnemonic)) return memoryAccess(mnemonic, operands, value);
  if (FPOPS.has(mnemonic)) return floatOperation(mnemonic, operands);
  switch (mnemonic) {
    case 'sethi':
      return format2(register(b), SETHI, value(a));
    case 'unimp':
      return operands.length > 0 ? value(a) : 0;
    case 'call':
      return (1 << 30) | displacement(a, 30, value);
    case 'casa': {
      const [, base, asi] = /^\[(.*)\]\s*(.*)$/.exec(a)!;
      return format3(3, register(c), CASA, sources(base, b, value) | (value(asi) << 5));
    }
    case 'rd': {
      const { kind, number } = stateRegister(a);
      return format3(2, register(b), RDASR + kind, number << 14);
    }
    case 'wr': {
      const { kind, number } = stateRegister(operands.at(-1)!);
      const rest = operands.length === 3 ? sources(a, b, value) : sources('%g0', a, value);
      return format3(2, number, WRASR + kind, rest);
    }
    default:
      return conditional(mnemonic, a, value);
  }
}

/** One statement's words. `value` evaluates an operand that is no register. */
export function encode(mnemonic: string, operands: string[], value: Evaluate) {
  if (mnemonic !== 'set') return [encodeWord(mnemonic, operands, value)];
  const [constant, rd] = operands;
  return [
    encodeWord('sethi', [`%hi(${constant})`, rd], value),
    encodeWord('or', [rd, `%lo(${constant})`, rd], value),
  ];
}
