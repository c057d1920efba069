/** Every FPop on many operands. The CPU's short cuts on the host's FPU must give the exact result and flags. */
import { describe, expect, it } from 'vitest';
import * as ieee from '../../src/sim/cpu/sparc/ieee754.js';
import { assemble, enableUart, exit, UART_DATA } from '../support/assemble.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';
import { seeds } from './random/batches.js';
import { flatsat, qemu } from './random/compare.js';
import { OPERATIONS } from './random/floating.js';
import { PSR, range, storeFsr } from './random/harness.js';
import { double, integer, single } from './random/values.js';

const FORMATS = { s: ieee.SINGLE, d: ieee.DOUBLE };
const ARITHMETIC = OPERATIONS.filter(({ name }) => !/^f(mov|neg|abs)/.test(name));
/** Two operands and an FSR. The result and the new FSR replace the operands. */
const TRIAL_BYTES = 24;
const RESULT_BYTES = 12;
const [RD_SHIFT, FCC_SHIFT, AEXC_SHIFT] = [30, 10, 5];

function operand(random, type) {
  if (type !== 'd') return BigInt(type === 's' ? single(random) : integer(random));
  const [high, low] = double(random);
  return (BigInt(high) << 32n) | BigInt(low);
}

function exactly({ name, types }, env, a, b) {
  const [from, to] = [FORMATS[types[0]], FORMATS[types.at(-1)]];
  if (name.startsWith('fcmp')) return BigInt(ieee.compare(env, from, a, b, name.startsWith('fcmpe')));
  if (name === 'fsmuld') return ieee.multiplyWidening(env, from, to, a, b);
  if (!from) return ieee.fromInteger(env, to, BigInt.asIntN(32, a));
  if (!to) return ieee.toInteger(env, from, a, 32);
  if (from !== to) return ieee.convert(env, from, to, a);
  const operations = {
    add: ieee.add,
    sub: ieee.subtract,
    mul: ieee.multiply,
    div: ieee.divide,
    sqrt: ieee.sqrt,
  };
  return operations[name.slice(1, -1)](env, from, a, b);
}

/** Some pairs are nearly equal, so that they cancel. */
function trial(random, operation, rounding) {
  const a = operand(random, operation.types[0]);
  const b = random.chance(0.15) ? a ^ BigInt(random.below(4)) : operand(random, operation.types[0]);
  const env = { rounding, underflowTrap: false, flags: 0 };
  const value = exactly(operation, env, a, b);
  const [result, fcc] = operation.name.startsWith('fcmp') ? [0n, Number(value)] : [value, 0];
  const fsr = (rounding << RD_SHIFT) | (fcc << FCC_SHIFT) | (env.flags << AEXC_SHIFT) | env.flags;
  return { operation, rounding, a, b, result, fsr: fsr >>> 0 };
}

/** A single lies in the low word of its pair of registers. */
function loopOver({ name, types }, count) {
  const pairs = name.startsWith('fcmp') || types.length === 3 ? [0, 2, 4] : [0, 4];
  const registers = types.map((type, index) => `%f${pairs[index] + (type === 'd' ? 0 : 1)}`);
  return `
    set ${count}, %l1
  ${name}:
    ldd [%l0], %f0; ldd [%l0 + 8], %f2; ld [%l0 + 16], %fsr; ldd [%l2], %f4; nop; nop
    ${name} ${registers.join(', ')}
    std %f4, [%l0]; ${storeFsr('%l0 + 8', '%g1')}
    deccc %l1; bne ${name}; add %l0, ${TRIAL_BYTES}, %l0`;
}

function guest(trials) {
  const words = ({ a, b, rounding }) =>
    `.word ${a >> 32n}, ${a & 0xffffffffn}, ${b >> 32n}, ${b & 0xffffffffn}, ${rounding * 2 ** RD_SHIFT}, 0`;
  const count = (operation) => trials.filter((each) => each.operation === operation).length;
  return assemble(`
    set ${PSR.S | PSR.EF}, %g1; wr %g1, %psr; ${enableUart}
    set trials, %l0; set zero, %l2
    ${ARITHMETIC.map((operation) => loopOver(operation, count(operation))).join('\n')}
    set trials, %l1; set ${UART_DATA}, %l3
  next_result:
    clr %l4
  next_byte:
    ldub [%l1 + %l4], %g1; inc %l4; cmp %l4, ${RESULT_BYTES}; bne next_byte; st %g1, [%l3]
    add %l1, ${TRIAL_BYTES}, %l1; cmp %l1, %l0; bne next_result; nop
    ${exit()}
    .align 16384
    zero: .skip 8
    trials: ${trials.map(words).join('\n')}`);
}

function mistakes(simulator, trials) {
  const output = simulator(guest(trials));
  expect(output.length).toBe(trials.length * RESULT_BYTES);
  return trials.flatMap(({ operation, a, b, result, fsr }, index) => {
    const actual = [
      output.readBigUInt64BE(index * RESULT_BYTES),
      output.readUInt32BE(index * RESULT_BYTES + 8),
    ];
    if (actual[0] === result && actual[1] === fsr) return [];
    const [operands, got, wanted] = [[a, b], actual, [result, fsr]].map((pair) =>
      pair.map((n) => n.toString(16)),
    );
    return `${operation.name} ${operands} gives ${got}, not ${wanted}`;
  });
}

/** See facts.ts. */
function isDisputedByQemu({ operation: { name, types }, a, b, result, fsr }) {
  const [from, to] = [FORMATS[types[0]], FORMATS[types.at(-1)]];
  const isNan = (bits) => from && bits % from.signBit > from.infinity;
  if (types.length === 3 && isNan(a) && isNan(b)) return true;
  if (name === 'fstod') return (fsr & ieee.NV) !== 0;
  if (name.endsWith('toi')) return isNan(a) && a >= from.signBit;
  return (fsr & ieee.UF) !== 0 && result % to.signBit === to.hiddenBit;
}

describe.each(seeds(1))('results and flags, seed %i', (seed) => {
  function trials(count, roundings) {
    const random = new Random(seed);
    return ARITHMETIC.flatMap((operation) =>
      range(count).map(() => trial(random, operation, random.pick(roundings))),
    );
  }

  it.each(['interpret', 'eager'])('are exact with the engine %s', (engine) => {
    expect(mistakes(flatsat(engine), trials(1000, [0, 0, 0, 0, 0, 1, 2, 3]))).toEqual([]);
  });

  it.runIf(has('qemu-system-sparc'))("in exact arithmetic are QEMU's, in all rounding modes", () => {
    const undisputed = trials(600, [0, 1, 2, 3]).filter((each) => !isDisputedByQemu(each));
    expect(mistakes(qemu, undisputed)).toEqual([]);
  });
});
