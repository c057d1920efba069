import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as ieee from '../../src/sim/cpu/sparc/ieee754.js';

const { SINGLE, DOUBLE, QUAD, NX, DZ, UF, OF, NV } = ieee;
const [NEAREST, TO_ZERO, UP, DOWN] = [0, 1, 2, 3];
const RUNS = { seed: 754, numRuns: 2000 };

const view = new DataView(new ArrayBuffer(8));
const single = (value) => (view.setFloat32(0, value), BigInt(view.getUint32(0)));
const double = (value) => (view.setFloat64(0, value), view.getBigUint64(0));
const environment = (rounding = NEAREST, underflowTrap = false) => ({ rounding, underflowTrap, flags: 0 });

function outcome(operation, operands, env = environment()) {
  return [operation(env, ...operands), env.flags];
}

// Single results may pass through a double: it has more than twice the bits, so rounding twice is harmless.
describe.each([
  { name: 'single', format: SINGLE, bits: single, any: fc.float },
  { name: 'double', format: DOUBLE, bits: double, any: fc.double },
])('$name precision agrees with the host', ({ format, bits, any }) => {
  const number = fc.oneof(any({ noNaN: true }), any({ min: 1, max: 64, noNaN: true }));
  const expected = (value) => (Number.isNaN(value) ? format.signBit - 1n : bits(value));

  it.each([
    ['add', (a, b) => a + b],
    ['subtract', (a, b) => a - b],
    ['multiply', (a, b) => a * b],
    ['divide', (a, b) => a / b],
    ['sqrt', (a) => Math.sqrt(a)],
  ])('in %s, and the directed roundings bracket the result', (name, host) => {
    const property = fc.property(number, number, (a, b) => {
      const [[nearest, flags], [toZero], [up], [down]] = [NEAREST, TO_ZERO, UP, DOWN].map((rounding) =>
        outcome(ieee[name], [format, bits(a), bits(b)], environment(rounding)),
      );
      expect(nearest).toBe(expected(host(a, b)));
      expect([up, down]).toContain(nearest);
      const [inner, outer] = nearest >= format.signBit ? [up, down] : [down, up];
      if (flags & NX) expect([toZero, outer]).toEqual([inner, inner + 1n]);
      else expect(up % format.signBit).toBe(down % format.signBit);
    });
    fc.assert(property, RUNS);
  });

  it('in comparisons and in conversions with integers', () => {
    const property = fc.property(number, number, fc.integer(), (a, b, integer) => {
      const ordering = [a === b, a < b, a > b].indexOf(true);
      expect(outcome(ieee.compare, [format, bits(a), bits(b), true])).toEqual([ordering, 0]);
      expect(ieee.fromInteger(environment(), format, BigInt(integer))).toBe(bits(integer));
      const clamped = Math.min(Math.max(Math.trunc(a), -(2 ** 31)), 2 ** 31 - 1);
      const flags = clamped !== Math.trunc(a) ? NV : clamped !== a ? NX : 0;
      expect(outcome(ieee.toInteger, [format, bits(a), 32])).toEqual([BigInt(clamped >>> 0), flags]);
    });
    fc.assert(property, RUNS);
  });
});

it('converts between formats as the host does, and multiplies doubles exactly in quad precision', () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  const property = fc.property(finite, finite, (a, b) => {
    expect(ieee.convert(environment(), DOUBLE, SINGLE, double(a))).toBe(single(a));
    expect(outcome(ieee.convert, [SINGLE, DOUBLE, single(a)])).toEqual([double(Math.fround(a)), 0]);
    const [product, flags] = outcome(ieee.multiplyWidening, [DOUBLE, QUAD, double(a), double(b)]);
    expect([ieee.convert(environment(), QUAD, DOUBLE, product), flags]).toEqual([double(a * b), 0]);
  });
  fc.assert(property, RUNS);
});

describe("the V8 manual's appendix N", () => {
  const [QUIET_1, QUIET_2, SIGNALLING_1, SIGNALLING_2] = [0x7fc00001n, 0xffc00002n, 0x7f800003n, 0xff800004n];
  const SMALLEST_NORMAL = 0x00800000n;

  it.each([
    [QUIET_1, single(1), QUIET_1, 0],
    [single(1), QUIET_2, QUIET_2, 0],
    [QUIET_1, QUIET_2, QUIET_2, 0],
    [QUIET_1, SIGNALLING_2, 0xffc00004n, NV],
    [SIGNALLING_1, QUIET_2, 0x7fc00003n, NV],
    [SIGNALLING_1, SIGNALLING_2, 0xffc00004n, NV],
  ])('chooses between the operands %s and %s', (a, b, result, flags) => {
    for (const operation of [ieee.add, ieee.subtract, ieee.multiply, ieee.divide]) {
      expect(outcome(operation, [SINGLE, a, b])).toEqual([result, flags]);
    }
  });

  it("keeps the top of a NaN's fraction across formats", () => {
    expect(outcome(ieee.convert, [SINGLE, DOUBLE, SIGNALLING_2])).toEqual([0xfff8000080000000n, NV]);
    expect(outcome(ieee.convert, [DOUBLE, SINGLE, 0x7ff0000000000001n])).toEqual([0x7fc00000n, NV]);
  });

  it('detects tininess before rounding', () => {
    const operands = [SINGLE, SMALLEST_NORMAL - 1n, single(1 + 2 ** -23)];
    expect(outcome(ieee.multiply, operands)).toEqual([SMALLEST_NORMAL, UF | NX]);
  });

  it('lets an exact tiny result underflow only when that traps', () => {
    const operands = [SINGLE, SMALLEST_NORMAL, single(0.5)];
    expect(outcome(ieee.multiply, operands)).toEqual([SMALLEST_NORMAL / 2n, 0]);
    expect(outcome(ieee.multiply, operands, environment(NEAREST, true))[1]).toBe(UF);
  });

  it('flags overflow and division by zero', () => {
    const huge = single(2 ** 127);
    expect(outcome(ieee.add, [SINGLE, huge, huge], environment(TO_ZERO))).toEqual([0x7f7fffffn, OF | NX]);
    expect(outcome(ieee.divide, [SINGLE, huge, single(-0)])).toEqual([single(-Infinity), DZ]);
  });

  it('saturates a conversion to an integer by the sign, of a NaN too', () => {
    expect(outcome(ieee.toInteger, [SINGLE, QUIET_1, 32])).toEqual([0x7fffffffn, NV]);
    expect(outcome(ieee.toInteger, [SINGLE, QUIET_2, 32])).toEqual([0x80000000n, NV]);
    expect(outcome(ieee.toInteger, [DOUBLE, double(2 ** 63), 64])).toEqual([2n ** 63n - 1n, NV]);
    expect(outcome(ieee.toInteger, [DOUBLE, double(-(2 ** 63)), 64])).toEqual([2n ** 63n, 0]);
  });

  it('finds a quiet NaN invalid only in a signalling comparison', () => {
    expect(outcome(ieee.compare, [SINGLE, QUIET_1, 0n, false])).toEqual([3, 0]);
    expect(outcome(ieee.compare, [SINGLE, QUIET_1, 0n, true])).toEqual([3, NV]);
    expect(outcome(ieee.compare, [SINGLE, 0n, SIGNALLING_1, false])).toEqual([3, NV]);
  });
});
