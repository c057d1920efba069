/**
 * Exact IEEE 754 arithmetic on bit patterns. Where the standard leaves a choice (NaNs, tininess, conversions
 * out of range), this follows appendix N of the SPARC V8 manual.
 */

export interface Format {
  readonly fractionBits: number;
  /** The exponent of a subnormal number's last bit. */
  readonly minExponent: number;
  readonly signBit: bigint;
  readonly hiddenBit: bigint;
  readonly quietBit: bigint;
  readonly infinity: bigint;
}

function defineFormat(exponentBits: number, fractionBits: number): Format {
  const bias = 2 ** (exponentBits - 1) - 1;
  const hiddenBit = 1n << BigInt(fractionBits);
  const signBit = hiddenBit << BigInt(exponentBits);
  return {
    fractionBits,
    minExponent: 1 - bias - fractionBits,
    signBit,
    hiddenBit,
    quietBit: hiddenBit >> 1n,
    infinity: signBit - hiddenBit,
  };
}

export const SINGLE = defineFormat(8, 23);
export const DOUBLE = defineFormat(11, 52);
export const QUAD = defineFormat(15, 112);

/** The exceptions, as in FSR.cexc. */
export const NX = 1;
export const DZ = 2;
export const UF = 4;
export const OF = 8;
export const NV = 16;

export interface Environment {
  /** FSR.RD. */
  rounding: number;
  /** FSR.TEM.UFM: a tiny result then underflows even when it is exact. */
  underflowTrap: boolean;
  /** Each operation ORs its exceptions in. NX comes with OF and UF as if they did not trap. */
  flags: number;
}

const TO_NEAREST = 0;
const TO_POSITIVE = 2;
const TO_NEGATIVE = 3;

/** An FSR.fcc value: equal, less, greater or unordered. */
export type Ordering = 0 | 1 | 2 | 3;
const EQUAL = 0;
const LESS = 1;
const GREATER = 2;
const UNORDERED = 3;

/** The number ±significand × 2^exponent. */
interface Exact {
  negative: boolean;
  significand: bigint;
  exponent: number;
}

const magnitude = (format: Format, bits: bigint): bigint => bits & (format.signBit - 1n);
const isNegative = (format: Format, bits: bigint): boolean => bits >= format.signBit;
const isZero = (format: Format, bits: bigint): boolean => magnitude(format, bits) === 0n;
const isInfinite = (format: Format, bits: bigint): boolean => magnitude(format, bits) === format.infinity;
const isNan = (format: Format, bits: bigint): boolean => magnitude(format, bits) > format.infinity;
const isSignalling = (format: Format, bits: bigint): boolean =>
  isNan(format, bits) && (bits & format.quietBit) === 0n;
const signed = (format: Format, negative: boolean, bits: bigint): bigint =>
  negative ? bits | format.signBit : bits;

function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0]!, 16));
}

function unpack(format: Format, bits: bigint): Exact {
  const biased = Number(magnitude(format, bits) >> BigInt(format.fractionBits));
  const fraction = bits & (format.hiddenBit - 1n);
  return {
    negative: isNegative(format, bits),
    significand: biased === 0 ? fraction : fraction | format.hiddenBit,
    exponent: format.minExponent + Math.max(biased - 1, 0),
  };
}

function roundsAwayFromZero(env: Environment, negative: boolean): boolean {
  return env.rounding === (negative ? TO_NEGATIVE : TO_POSITIVE);
}

function round(env: Environment, format: Format, { negative, significand, exponent }: Exact): bigint {
  if (significand === 0n) return signed(format, negative, 0n);

  const normalExponent = exponent + bitLength(significand) - 1 - format.fractionBits;
  const lastBit = Math.max(normalExponent, format.minExponent);
  const dropped = BigInt(lastBit - exponent);
  let kept = significand >> dropped;
  const rest = dropped > 0n ? significand - (kept << dropped) : 0n;

  // SPARC detects tininess before rounding.
  const tiny = normalExponent < format.minExponent;
  if (tiny && (rest !== 0n || env.underflowTrap)) env.flags |= UF;

  if (rest !== 0n) {
    env.flags |= NX;
    const half = 1n << (dropped - 1n);
    const nearerAbove = rest > half || (rest === half && (kept & 1n) === 1n);
    if (env.rounding === TO_NEAREST ? nearerAbove : roundsAwayFromZero(env, negative)) kept++;
  }

  // The hidden bit, and any carry out of the rounding, add to the exponent field.
  const bits = (BigInt(lastBit - format.minExponent) << BigInt(format.fractionBits)) + kept;
  if (bits < format.infinity) return signed(format, negative, bits);

  env.flags |= OF | NX;
  const toInfinity = env.rounding === TO_NEAREST || roundsAwayFromZero(env, negative);
  return signed(format, negative, toInfinity ? format.infinity : format.infinity - 1n);
}

/** The default NaN: sign clear, all other bits set. */
function invalid(env: Environment, format: Format): bigint {
  env.flags |= NV;
  return format.signBit - 1n;
}

/** Quiets a NaN, keeping its sign and the top of its fraction. */
function quiet(env: Environment, from: Format, to: Format, nan: bigint): bigint {
  if (isSignalling(from, nan)) env.flags |= NV;
  const fraction = (nan & (from.hiddenBit - 1n)) << BigInt(to.fractionBits - from.fractionBits);
  return signed(to, isNegative(from, nan), to.infinity | to.quietBit | fraction);
}

/** The result when either operand is a NaN: a signalling one wins, and between equals, the second. */
function propagate(env: Environment, from: Format, to: Format, a: bigint, b: bigint): bigint {
  const firstWins = !isNan(from, b) || (isSignalling(from, a) && !isSignalling(from, b));
  return quiet(env, from, to, firstWins ? a : b);
}

export function add(env: Environment, format: Format, a: bigint, b: bigint): bigint {
  if (isNan(format, a) || isNan(format, b)) return propagate(env, format, format, a, b);
  if (isInfinite(format, a)) return b === (a ^ format.signBit) ? invalid(env, format) : a;
  if (isInfinite(format, b)) return b;

  const x = unpack(format, a);
  const y = unpack(format, b);
  const exponent = Math.min(x.exponent, y.exponent);
  const aligned = (term: Exact): bigint =>
    (term.negative ? -term.significand : term.significand) << BigInt(term.exponent - exponent);
  const sum = aligned(x) + aligned(y);
  if (sum === 0n) {
    return signed(format, x.negative === y.negative ? x.negative : env.rounding === TO_NEGATIVE, 0n);
  }
  return round(env, format, { negative: sum < 0n, significand: sum < 0n ? -sum : sum, exponent });
}

export function subtract(env: Environment, format: Format, a: bigint, b: bigint): bigint {
  return add(env, format, a, isNan(format, b) ? b : b ^ format.signBit);
}

export function multiply(env: Environment, format: Format, a: bigint, b: bigint): bigint {
  return multiplyWidening(env, format, format, a, b);
}

export function multiplyWidening(env: Environment, from: Format, to: Format, a: bigint, b: bigint): bigint {
  if (isNan(from, a) || isNan(from, b)) return propagate(env, from, to, a, b);
  const negative = isNegative(from, a ^ b);
  if (isInfinite(from, a) || isInfinite(from, b)) {
    return isZero(from, a) || isZero(from, b) ? invalid(env, to) : signed(to, negative, to.infinity);
  }

  const x = unpack(from, a);
  const y = unpack(from, b);
  const significand = x.significand * y.significand;
  return round(env, to, { negative, significand, exponent: x.exponent + y.exponent });
}

/** Appends a bit that stands for whatever was cut off. `truncated` must be wider than the format. */
function withStickyBit(negative: boolean, truncated: bigint, exponent: number, exact: boolean): Exact {
  return { negative, significand: (truncated << 1n) | (exact ? 0n : 1n), exponent: exponent - 1 };
}

/** A scaling that leaves a quotient or root, even of a subnormal, wider than the format. It is even. */
const extraBits = (format: Format): number => 2 * (format.fractionBits + 2);

export function divide(env: Environment, format: Format, a: bigint, b: bigint): bigint {
  if (isNan(format, a) || isNan(format, b)) return propagate(env, format, format, a, b);
  const negative = isNegative(format, a ^ b);
  if (isInfinite(format, a)) {
    return isInfinite(format, b) ? invalid(env, format) : signed(format, negative, format.infinity);
  }
  if (isInfinite(format, b)) return signed(format, negative, 0n);
  if (isZero(format, b)) {
    if (isZero(format, a)) return invalid(env, format);
    env.flags |= DZ;
    return signed(format, negative, format.infinity);
  }

  const x = unpack(format, a);
  const y = unpack(format, b);
  const scale = extraBits(format);
  const dividend = x.significand << BigInt(scale);
  const quotient = dividend / y.significand;
  const exact = quotient * y.significand === dividend;
  return round(env, format, withStickyBit(negative, quotient, x.exponent - y.exponent - scale, exact));
}

/** Newton's method, from above. */
function integerRoot(square: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(square) / 2));
  for (;;) {
    const better = (root + square / root) >> 1n;
    if (better >= root) return root;
    root = better;
  }
}

export function sqrt(env: Environment, format: Format, a: bigint): bigint {
  if (isNan(format, a)) return quiet(env, format, format, a);
  if (isZero(format, a)) return a;
  if (isNegative(format, a)) return invalid(env, format);
  if (isInfinite(format, a)) return a;

  const { significand, exponent } = unpack(format, a);
  const scale = extraBits(format) + (exponent & 1);
  const square = significand << BigInt(scale);
  const root = integerRoot(square);
  return round(env, format, withStickyBit(false, root, (exponent - scale) / 2, root * root === square));
}

export function convert(env: Environment, from: Format, to: Format, a: bigint): bigint {
  if (isNan(from, a)) return quiet(env, from, to, a);
  if (isInfinite(from, a)) return signed(to, isNegative(from, a), to.infinity);
  return round(env, to, unpack(from, a));
}

export function fromInteger(env: Environment, format: Format, value: bigint): bigint {
  return round(env, format, { negative: value < 0n, significand: value < 0n ? -value : value, exponent: 0 });
}

/** Rounds toward zero. Whatever does not fit, a NaN too, saturates by its sign. The result is unsigned. */
export function toInteger(env: Environment, format: Format, a: bigint, bits: 32 | 64): bigint {
  // NaNs and infinities unpack as numbers too large for any integer.
  const { negative, significand, exponent } = unpack(format, a);
  const whole = significand << BigInt(exponent);
  const limit = (1n << BigInt(bits - 1)) - (negative ? 0n : 1n);
  if (whole > limit) {
    env.flags |= NV;
    return limit;
  }
  if (whole >> BigInt(exponent) !== significand) env.flags |= NX;
  return BigInt.asUintN(bits, negative ? -whole : whole);
}

/** `signalling` is for FCMPE, to which a quiet NaN is invalid too. */
export function compare(
  env: Environment,
  format: Format,
  a: bigint,
  b: bigint,
  signalling: boolean,
): Ordering {
  if (isNan(format, a) || isNan(format, b)) {
    if (signalling || isSignalling(format, a) || isSignalling(format, b)) env.flags |= NV;
    return UNORDERED;
  }
  const rank = (bits: bigint): bigint => (isNegative(format, bits) ? -magnitude(format, bits) : bits);
  if (rank(a) === rank(b)) return EQUAL;
  return rank(a) < rank(b) ? LESS : GREATER;
}
