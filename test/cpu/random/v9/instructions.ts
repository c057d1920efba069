/** Random V9 integer instructions, and short runs of them. For QEMU, none of them traps. */
import type { Random } from '../../../support/random.js';
import { FLOAT_CONDITIONS } from '../../../support/sparc-encoding.js';
import { REGISTER_CONDITIONS } from '../../../support/sparc-v9-encoding.js';
import { DATA, DATA_BYTES, SERVICE } from '../harness.js';
import * as v8 from '../instructions.js';
import {
  condition,
  type Context,
  operand,
  PLAIN,
  SCRATCH,
  source,
  target,
  WITH_CARRY,
} from '../instructions.js';
import { extended, integer } from '../values.js';
import { QEMU_VERSION } from './qemu.js';

const SIZES = { ...v8.SIZES, ldsw: 4, ldx: 8, stx: 8 };
const [PRIMARY, PRIMARY_LITTLE, NO_FAULT] = [0x80, 0x88, 0x82];
/** Primary and secondary, in both byte orders. %asi always holds one of them. */
export const PLAIN_ASIS = [PRIMARY, PRIMARY_LITTLE, PRIMARY_LITTLE, 0x81, 0x89];
const UNMAPPED = 0xa000_0000;

export const integerCodes = (random: Random) => random.pick(['%icc', '%xcc']);
export const floatCodes = (random: Random) => `%fcc${random.below(4)}`;
export const floatCondition = (random: Random) => random.pick([...FLOAT_CONDITIONS.keys()]);
export const registerCondition = (random: Random) => random.pick([...REGISTER_CONDITIONS.keys()]);

/** A condition's name and the codes that it tests. */
export const anyCondition = (random: Random) =>
  random.chance(0.7)
    ? `${condition(random)} ${integerCodes(random)}`
    : `${floatCondition(random)} ${floatCodes(random)}`;

/** Uses SCRATCH, which `to` must not be. */
export const setExtended = (value: bigint, to: string) =>
  `set ${value >> 32n}, ${SCRATCH}; sllx ${SCRATCH}, 32, ${SCRATCH}; set ${value & 0xffffffffn}, ${to}; or ${to}, ${SCRATCH}, ${to}`;

const within = (context: Context, least: number, most: number) =>
  context.random.chance(0.5)
    ? source(context)
    : context.random.pick([least, most, context.random.between(least, most)]);

const three = (context: Context, mnemonic: string) =>
  `${mnemonic} ${source(context)}, ${operand(context)}, ${target(context)}`;

export function keepsFlags(context: Context) {
  const { random } = context;
  const [from, to] = [source(context), target(context)];
  const shift = random.pick(['sll', 'srl', 'sra']);
  // QEMU 10 clears the upper half of SLL's result.
  const hidesUpperHalf = shift === 'sll' && context.forQemu && QEMU_VERSION >= 10;
  return random.weighted(
    [8, () => three(context, random.pick([...PLAIN, ...WITH_CARRY, 'mulx']))],
    [hidesUpperHalf ? 0 : 2, () => `${shift} ${from}, ${within(context, 0, 31)}, ${to}`],
    [2, () => `${shift}x ${from}, ${within(context, 0, 63)}, ${to}`],
    [3, () => `mov${anyCondition(random)}, ${within(context, -1024, 1023)}, ${to}`],
    [2, () => `movr${registerCondition(random)} ${from}, ${within(context, -512, 511)}, ${to}`],
    [1, () => `sethi %hi(${integer(random)}), ${to}`],
    [0.5, () => `popc ${operand(context)}, ${to}`],
  );
}

export function setsFlags(context: Context) {
  const { random, forQemu } = context;
  const mnemonic = random.weighted(
    [3, () => 'subcc'],
    [5, () => `${random.pick(PLAIN)}cc`],
    [1, () => random.pick(['taddcc', 'tsubcc'])],
    [forQemu ? 0 : 1, () => `${random.pick(WITH_CARRY)}cc`],
    [forQemu ? 0 : 1, () => random.pick(['udivcc', 'sdivcc', 'mulscc', 'taddcctv', 'tsubcctv'])],
  );
  return three(context, mnemonic);
}

/** An offset into the data. Now and then it is misaligned, unless QEMU is to run it. */
export function offset({ random, forQemu }: Context, size: number) {
  const limit = random.chance(0.5) ? 32 : DATA_BYTES - 16;
  return random.below(limit) & (!forQemu && random.chance(0.06) ? ~0 : -size);
}

function access(context: Context, mnemonic: string, location: string, suffix = '') {
  const isPair = mnemonic === 'ldd' || mnemonic === 'std';
  const data = isPair ? `%r${context.random.pick(context.pairs)}` : target(context);
  return mnemonic.startsWith('st')
    ? `${mnemonic}${suffix} ${data}, ${location}`
    : `${mnemonic}${suffix} ${location}, ${data}`;
}

const anyAccess = (random: Random) => random.pick(Object.entries(SIZES));

function directAccess(context: Context) {
  const [mnemonic, size] = anyAccess(context.random);
  const location = `[${DATA} + ${offset(context, size)}]`;
  return context.random.chance(0.7)
    ? access(context, mnemonic, location)
    : access(context, mnemonic, `${location} %asi`, 'a');
}

/** Its address is computed, perhaps in the register that it loads. */
export function computedAccess(context: Context) {
  const { random, forQemu } = context;
  const [mnemonic, size] = anyAccess(random);
  const index = random.pick([SCRATCH, '%g2', '%g3']);
  const mask = `and ${source(context)}, ${(DATA_BYTES / 2 - 1) & (forQemu || random.chance(0.9) ? -size : ~0)}, ${index}`;
  const location = `[${DATA} + ${index}]`;
  const inSpace = (asi: number) => `${mask}; ${access(context, mnemonic, `${location} ${asi}`, 'a')}`;
  const onlyLoads = mnemonic.startsWith('ld') && mnemonic !== 'ldstub';
  const outside = `set ${UNMAPPED + offset(context, size)}, ${index}`;
  return random.weighted(
    [5, () => `${mask}; ${access(context, mnemonic, location)}`],
    [4, () => inSpace(random.pick(PLAIN_ASIS))],
    [onlyLoads ? 1 : 0, () => inSpace(NO_FAULT | random.pick([0, 1, 8, 9]))],
    [3, () => compareAndSwap(context)],
    [forQemu ? 0 : 1, () => inSpace(random.below(256))],
    [
      forQemu ? 0 : 1,
      () => `${outside}; ${access(context, mnemonic, `[${index}] ${random.pick([PRIMARY, NO_FAULT])}`, 'a')}`,
    ],
  );
}

function compareAndSwap(context: Context) {
  const { random } = context;
  const [cas, load, size] = random.pick([
    ['casa', 'lda', 4],
    ['casa', 'ldswa', 4],
    ['casxa', 'ldxa', 8],
  ] as const);
  const location = `[${SCRATCH}] ${random.chance(0.3) ? '%asi' : random.pick(PLAIN_ASIS)}`;
  const expected = target(context);
  const makeEqual = random.chance(0.5) ? `${load} ${location}, ${expected}` : '';
  return `add ${DATA}, ${offset(context, size)}, ${SCRATCH}; ${makeEqual}; ${cas} ${location}, ${expected}, ${target(context)}`;
}

const READABLE = ['%y', '%ccr', '%ccr', '%asi', '%pc'];
const PRIVILEGED = '%pstate %pil %cwp %cansave %canrestore %cleanwin %tl %tt %tick %gl %ver'.split(' ');
const UNASSIGNED_ARITHMETIC = [0x19, 0x1d, 0x29, 0x33, 0x3f];
const UNASSIGNED_MEMORY = [0x0c, 0x1c, 0x28, 0x2b, 0x2f, 0x31, 0x35, 0x38, 0x3f];

function alwaysTraps(random: Random) {
  const [op, op3] = random.chance(0.5)
    ? [2, random.pick(UNASSIGNED_ARITHMETIC)]
    : [3, random.pick(UNASSIGNED_MEMORY)];
  return `.word ${((op << 30) | (random.below(32) << 25) | (op3 << 19) | random.below(2 ** 19)) >>> 0}`;
}

/** One integer instruction, fit for a delay slot. */
export function integerInstruction(context: Context) {
  const { random, forQemu } = context;
  const trap = () =>
    `t${condition(random)} ${integerCodes(random)}, ${random.between(1, SERVICE.toggleSupervisor - 1)}`;
  return random.weighted(
    [24, () => keepsFlags(context)],
    [20, () => setsFlags(context)],
    [12, () => directAccess(context)],
    [3, () => `rd ${random.pick(READABLE)}, ${target(context)}`],
    [2, () => `wr ${source(context)}, ${operand(context)}, ${random.pick(['%y', '%ccr'])}`],
    [1, () => `wr ${random.pick(PLAIN_ASIS)}, %asi`],
    [1, () => random.pick(['nop', 'membar 15', `flush ${DATA}`, `prefetch [${source(context)}], 1`])],
    [forQemu ? 0 : 2, () => three(context, random.pick(['udiv', 'sdiv', 'udivx', 'sdivx']))],
    [forQemu ? 0 : 2, trap],
    [forQemu ? 0 : 1, () => `rdpr ${random.pick(PRIVILEGED)}, ${target(context)}`],
    [
      forQemu ? 0 : 1,
      () => `rd ${random.pick(['%tick', '%stick', '%softint', '%fprs'])}, ${target(context)}`,
    ],
    [forQemu ? 0 : 1, () => alwaysTraps(random)],
  );
}

/** Runs that set up operands which random registers would seldom hold, or that must not trap. */
export function integerIdiom(context: Context) {
  const { random } = context;
  const [a, b, result] = [source(context), operand(context), target(context)];
  const divisor = `mov ${b}, ${SCRATCH}; srl ${SCRATCH}, 0, %g2; movrz %g2, ${random.pick([1, -1, 3])}, ${SCRATCH}`;
  const cc = random.pick(['', 'cc']);
  // QEMU's ADDCcc and SUBCcc go wrong when it knows that the carry is clear. Reading CCR makes it forget.
  const settleFlags = context.forQemu ? 'rd %ccr, %g0' : '';
  return random.weighted(
    [4, () => setExtended(extended(random), result)],
    [3, () => `${divisor}; ${random.pick(['udivx', 'sdivx'])} ${a}, ${SCRATCH}, ${result}`],
    [2, () => `${divisor}; ${random.pick(['wr 0, %y', ''])}; udiv${cc} ${a}, ${SCRATCH}, ${result}`],
    [
      2,
      () =>
        `${divisor}; sra ${a}, 31, %g3; ${random.pick(['wr %g3, %y', ''])}; sdiv${cc} ${a}, ${SCRATCH}, ${result}`,
    ],
    // MULScc leaves xcc and the upper half undefined.
    [
      1,
      () => `${`mulscc ${result}, ${b}, ${result};`.repeat(random.between(1, 4))}; srl ${result}, 0, ${result}
      rd %ccr, ${SCRATCH}; and ${SCRATCH}, 15, ${SCRATCH}; wr ${SCRATCH}, %ccr`,
    ],
    [3, () => `${setsFlags(context)}; ${random.pick(WITH_CARRY)} ${a}, ${b}, ${result}`],
    [3, () => `${setsFlags(context)}; ${settleFlags}; ${random.pick(WITH_CARRY)}cc ${a}, ${b}, ${result}`],
    [3, () => `${setsFlags(context)}; rd %ccr, ${result}`],
    [3, () => `${setsFlags(context)}; mov${condition(random)} ${integerCodes(random)}, ${a}, ${result}`],
  );
}
