/**
 * Floating point on the host's FPU, for rounding to nearest with traps off. Whatever would raise a flag other than
 * inexact, or involves a NaN (whose bits WebAssembly leaves to the host), is `unusual` and goes to software.
 */
import type { Builder } from '../../../engine/builder.js';
import { i32, select, type Value } from '../../../engine/ir/value.js';
import type { ValueType } from '../../../engine/wasm/encoding.js';

export interface HostResult {
  readonly unusual: Value;
  /** These two are computed only if the case is not unusual. */
  readonly result: Value;
  readonly inexact: Value;
}

/** A unary operation takes `second`, as it reads `rs2`. */
export type HostOperation = (b: Builder, first: Value, second: Value, resultType: ValueType) => HostResult;

const NO = i32(0);
const RANGE = {
  f32: { minNormal: 2 ** -126, max: (2 - 2 ** -23) * 2 ** 127 },
  f64: { minNormal: 2 ** -1022, max: Number.MAX_VALUE },
};
const DOUBLE_FRACTION_BITS = 52;
/** The bias, counted from the last bit of the fraction. */
const DOUBLE_UNIT_EXPONENT = 1075;

const rangeOf = (value: Value): (typeof RANGE)['f64'] => RANGE[value.type as keyof typeof RANGE];
const isNan = (value: Value): Value => value.ne(value);
const isNotFinite = (value: Value): Value => value.abs().le(rangeOf(value).max).eq(0);

/** The smallest normal number counts as tiny, since it may have been rounded up. */
function isOutOfRange(b: Builder, result: Value, isExactZero: Value): Value {
  const { minNormal, max } = rangeOf(result);
  const isNormal = result.abs().gt(minNormal).and(result.abs().le(max));
  return b.choose(
    isNormal,
    () => NO,
    () => result.eq(0).and(isExactZero).eq(0),
  );
}

/** The biased exponent of the lowest bit that is set in a double that is not zero. */
function lowestBit(value: Value): Value {
  const bits = value.reinterpret();
  const exponent = bits.bits(62, DOUBLE_FRACTION_BITS);
  return select(exponent.eq(0), 1, exponent).add(bits.or(2 ** DOUBLE_FRACTION_BITS).ctz());
}

/** Whether `product`, the nearest float to `a` times `b`, is rounded. */
function isRoundedProduct(a: Value, b: Value, product: Value): Value {
  if (a.type === 'f32') return a.to('f64').mul(b.to('f64')).ne(product.to('f64'));
  // The lowest bit of an exact product is the product of the lowest bits, and rounding removes it.
  return lowestBit(a).add(lowestBit(b)).sub(lowestBit(product)).ne(DOUBLE_UNIT_EXPONENT).and(product.ne(0));
}

function isNotProduct(a: Value, b: Value, product: Value): Value {
  return a
    .mul(b)
    .ne(product)
    .or(isRoundedProduct(a, b, product));
}

/** Taking the larger operand from a sum is exact, so one of the two differences shows any rounding. */
export const add: HostOperation = (b, first, second) => {
  const result = b.let(first.add(second));
  return {
    unusual: isNotFinite(result),
    result,
    inexact: result.sub(first).ne(second).or(result.sub(second).ne(first)),
  };
};

export const subtract: HostOperation = (b, first, second) => {
  const result = b.let(first.sub(second));
  return {
    unusual: isNotFinite(result),
    result,
    inexact: first.sub(result).ne(second).or(result.add(second).ne(first)),
  };
};

export const multiply: HostOperation = (b, first, second) => {
  const result = b.let(first.mul(second));
  const unusual = isOutOfRange(b, result, first.eq(0).or(second.eq(0)));
  return { unusual, result, inexact: isRoundedProduct(first, second, result) };
};

export const multiplyWidening: HostOperation = (b, first, second) => {
  const result = b.let(first.to('f64').mul(second.to('f64')));
  return { unusual: isNotFinite(result), result, inexact: NO };
};

export const divide: HostOperation = (b, first, second) => {
  const result = b.let(first.div(second));
  const unusual = isOutOfRange(b, result, first.eq(0).and(isNotFinite(second).eq(0)));
  return { unusual, result, inexact: isNotProduct(result, second, first) };
};

export const sqrt: HostOperation = (b, _, operand) => {
  const result = b.let(operand.sqrt());
  return { unusual: isNotFinite(result), result, inexact: isNotProduct(result, result, operand) };
};

export const widen: HostOperation = (_b, _, operand) => ({
  unusual: isNan(operand),
  result: operand.to('f64'),
  inexact: NO,
});

export const narrow: HostOperation = (b, _, operand) => {
  const result = b.let(operand.to('f32'));
  return { unusual: isOutOfRange(b, result, operand.eq(0)), result, inexact: result.to('f64').ne(operand) };
};

export const fromInteger: HostOperation = (_b, _, operand, type) => {
  const integer = operand.reinterpret();
  const exact = integer.to('f64');
  const mayRoundTwice = exact.abs().ge(2 ** (DOUBLE_FRACTION_BITS + 1));
  return {
    unusual: integer.type === 'i64' ? mayRoundTwice : NO,
    result: exact.to(type),
    inexact: type === 'f32' ? exact.to(type).to('f64').ne(exact) : NO,
  };
};

export const toInteger: HostOperation = (_b, _, operand, type) => {
  const integer = operand.to(type === 'f32' ? 'i32' : 'i64');
  const fits = operand.abs().lt(type === 'f32' ? 2 ** 31 : 2 ** 63);
  return {
    unusual: fits.eq(0),
    result: integer.reinterpret(),
    inexact: integer.to(operand.type).ne(operand),
  };
};

/** Gives `fcc`: 0 for equal, 1 for less and 2 for greater. */
export const compare: HostOperation = (_b, first, second) => ({
  unusual: isNan(first).or(isNan(second)),
  result: first.lt(second).or(first.gt(second).shl(1)),
  inexact: NO,
});

/** An operation on the bits, which raises nothing. */
export function onBits(change: (bits: Value, sign: bigint) => Value): HostOperation {
  return (_b, _, operand) => {
    const sign = 1n << (operand.type === 'f32' ? 31n : 63n);
    const bits = operand.reinterpret();
    const changed = change(bits, sign);
    return { unusual: NO, result: changed === bits ? operand : changed.reinterpret(), inexact: NO };
  };
}
