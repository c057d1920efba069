/** The FPops (V8 manual, B.33): each one's exact meaning, and its shortcut on the host's FPU. */
import * as ieee from '../ieee754.js';
import * as host from './host-arithmetic.js';

/** The size of a register operand, by the manual's letter. */
export type Width = 's' | 'd' | 'q';

export interface Fpop {
  readonly opf: number;
  readonly mnemonic: string;
  readonly rs1?: Width;
  readonly rs2: Width;
  /** Absent for a compare, which is an FPop2 and sets `fcc`. */
  readonly rd?: Width;
  readonly exact: (env: ieee.Environment, first: bigint, second: bigint) => bigint;
  readonly host?: host.HostOperation;
}

const FORMATS = { s: ieee.SINGLE, d: ieee.DOUBLE, q: ieee.QUAD };
const BITS = { s: 32, d: 64, q: 128 } as const;
/** Within a family, `opf` counts up through these. */
const WIDTHS: readonly Width[] = ['s', 'd', 'q'];

function family(first: number, make: (width: Width) => Omit<Fpop, 'opf'>): Fpop[] {
  return WIDTHS.map((width, i) => ({ opf: first + i, ...make(width) }));
}

function binary(first: number, name: string, exact: typeof ieee.add, shortcut: host.HostOperation): Fpop[] {
  return family(first, (width) => ({
    mnemonic: name + width,
    rs1: width,
    rs2: width,
    rd: width,
    exact: (env, a, b) => exact(env, FORMATS[width], a, b),
    host: shortcut,
  }));
}

function unary(
  name: string,
  rs2: Width,
  rd: Width,
  exact: (env: ieee.Environment, a: bigint) => bigint,
): Omit<Fpop, 'opf'> {
  return { mnemonic: name, rs2, rd, exact: (env, _, a) => exact(env, a) };
}

function onSign(
  first: number,
  name: string,
  exact: (bits: bigint, sign: bigint) => bigint,
  shortcut: Parameters<typeof host.onBits>[0],
): Fpop[] {
  return family(first, (width) => ({
    ...unary(name + width, width, width, (_, a) => exact(a, 1n << BigInt(BITS[width] - 1))),
    host: host.onBits(shortcut),
  }));
}

function comparison(first: number, name: string, signalling: boolean): Fpop[] {
  return family(first, (width) => ({
    mnemonic: name + width,
    rs1: width,
    rs2: width,
    exact: (env, a, b) => BigInt(ieee.compare(env, FORMATS[width], a, b, signalling)),
    host: host.compare,
  }));
}

function widening(opf: number, from: Width, to: Width): Fpop {
  const exact: Fpop['exact'] = (env, a, b) => ieee.multiplyWidening(env, FORMATS[from], FORMATS[to], a, b);
  return {
    opf,
    mnemonic: `f${from}mul${to}`,
    rs1: from,
    rs2: from,
    rd: to,
    exact,
    host: host.multiplyWidening,
  };
}

/** In the conversions' `opf`, bits 3:2 name the result and bits 1:0 the operand, with 0 for an integer. */
function conversionOpf(group: number, from?: Width, to?: Width): number {
  const code = (width?: Width): number => (width ? WIDTHS.indexOf(width) + 1 : 0);
  return group | (code(to) << 2) | code(from);
}

const FLOAT_CONVERSIONS = WIDTHS.flatMap((from) =>
  WIDTHS.filter((to) => to !== from).map((to): Fpop => ({
    opf: conversionOpf(0xc0, from, to),
    ...unary(`f${from}to${to}`, from, to, (env, a) => ieee.convert(env, FORMATS[from], FORMATS[to], a)),
    host: from === 's' ? host.widen : host.narrow,
  })),
);

/** Conversions from and to an integer that is held in a register of the given width. */
function integerConversions(letter: string, holder: 's' | 'd', fromGroup: number, toGroup: number): Fpop[] {
  const bits = BITS[holder];
  return WIDTHS.flatMap((width): Fpop[] => [
    {
      opf: conversionOpf(fromGroup, undefined, width),
      ...unary(`f${letter}to${width}`, holder, width, (env, a) =>
        ieee.fromInteger(env, FORMATS[width], BigInt.asIntN(bits, a)),
      ),
      host: host.fromInteger,
    },
    {
      opf: conversionOpf(toGroup, width),
      ...unary(`f${width}to${letter}`, width, holder, (env, a) =>
        ieee.toInteger(env, FORMATS[width], a, bits),
      ),
      host: host.toInteger,
    },
  ]);
}

const SIGN_OPERATIONS = [
  ...onSign(
    0x01,
    'fmov',
    (bits) => bits,
    (bits) => bits,
  ),
  ...onSign(
    0x05,
    'fneg',
    (bits, sign) => bits ^ sign,
    (bits, sign) => bits.xor(sign),
  ),
  ...onSign(
    0x09,
    'fabs',
    (bits, sign) => bits & ~sign,
    (bits, sign) => bits.and(~sign),
  ),
];

const ARITHMETIC: readonly Fpop[] = [
  ...family(0x29, (width) => ({
    ...unary(`fsqrt${width}`, width, width, (env, a) => ieee.sqrt(env, FORMATS[width], a)),
    host: host.sqrt,
  })),
  ...binary(0x41, 'fadd', ieee.add, host.add),
  ...binary(0x45, 'fsub', ieee.subtract, host.subtract),
  ...binary(0x49, 'fmul', ieee.multiply, host.multiply),
  ...binary(0x4d, 'fdiv', ieee.divide, host.divide),
  ...comparison(0x51, 'fcmp', false),
  ...comparison(0x55, 'fcmpe', true),
  widening(0x69, 's', 'd'),
  widening(0x6e, 'd', 'q'),
  ...FLOAT_CONVERSIONS,
  ...integerConversions('i', 's', 0xc0, 0xd0),
];

export function usesQuad({ rs2, rd }: Fpop): boolean {
  return rs2 === 'q' || rd === 'q';
}

export const V9_FPOPS: readonly Fpop[] = [
  ...SIGN_OPERATIONS,
  ...ARITHMETIC,
  ...integerConversions('x', 'd', 0x80, 0x80),
];

/** The FPUs of the 32-bit CPUs have no quad precision. */
export const V8_FPOPS: readonly Fpop[] = [
  ...SIGN_OPERATIONS.filter(({ rd }) => rd === 's'),
  ...ARITHMETIC.filter((fpop) => !usesQuad(fpop)),
];
