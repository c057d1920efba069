/** Random instructions, and short runs of them, that control passes straight through. */
import { INTEGER_CONDITIONS } from '../../support/sparc-encoding.js';
import type { Random } from '../../support/random.js';
import { DATA, DATA_BYTES, range, SERVICE } from './harness.js';
import { immediate, integer } from './values.js';

export interface Context {
  random: Random;
  /** Leaves out what QEMU does otherwise than the manual. ../facts.ts has those. */
  forQemu: boolean;
  /** The registers that may be written, as the numbers of whole even and odd pairs. */
  pairs: number[];
}

/** Few registers to a case, so that results feed later instructions. Never %g4 to %g7, %o7 or %i7. */
export function choosePairs(random: Random) {
  const free = [0, 2, 8, 10, 12, 16, 18, 20, 22, 24, 26, 28];
  return [2, ...range(random.between(1, 7)).map(() => random.pick(free))];
}

export const target = ({ random, pairs }: Context) => `%r${random.pick(pairs) + random.below(2)}`;
export const source = (context: Context) =>
  context.random.chance(0.85) ? target(context) : `%r${context.random.below(32)}`;
export const operand = (context: Context) =>
  context.random.chance(0.6) ? source(context) : immediate(context.random);
/** Holds addresses and constants on their way. */
export const SCRATCH = '%g4';

export const PLAIN = 'add sub and andn or orn xor xnor umul smul'.split(' ');
export const WITH_CARRY = ['addx', 'subx'];
const SHIFTS = ['sll', 'srl', 'sra'];
const SPECIAL = 'udiv sdiv udivcc sdivcc mulscc mulscc taddcc tsubcc taddcctv tsubcctv'.split(' ');
export const SIZES = {
  ldub: 1,
  ldsb: 1,
  stb: 1,
  ldstub: 1,
  lduh: 2,
  ldsh: 2,
  sth: 2,
  ld: 4,
  st: 4,
  swap: 4,
  ldd: 8,
  std: 8,
};
const SUPERVISOR_DATA_ASI = 0xb;
const UNMAPPED = 0xa000_0000;

export const condition = (random: Random) => random.pick([...INTEGER_CONDITIONS.keys()]);

export function keepsFlags(context: Context) {
  const { random } = context;
  return random.weighted(
    [
      6,
      () =>
        `${random.pick([...PLAIN, ...WITH_CARRY])} ${source(context)}, ${operand(context)}, ${target(context)}`,
    ],
    [2, () => `${random.pick(SHIFTS)} ${source(context)}, ${operand(context)}, ${target(context)}`],
    [1, () => `sethi %hi(${integer(random)}), ${target(context)}`],
  );
}

export function setsFlags(context: Context) {
  const { random } = context;
  const mnemonic = random.weighted(
    [2, () => 'subcc'],
    [4, () => `${random.pick(PLAIN)}cc`],
    [context.forQemu ? 0 : 1, () => `${random.pick(WITH_CARRY)}cc`],
    [2, () => random.pick(SPECIAL)],
  );
  return `${mnemonic} ${source(context)}, ${operand(context)}, ${target(context)}`;
}

/** An offset into the data, now and then misaligned. */
export function offset(random: Random, size: number) {
  const limit = random.chance(0.5) ? 16 : DATA_BYTES - 8;
  return random.below(limit) & (random.chance(0.06) ? ~0 : -size);
}

function access(context: Context, mnemonic: string, location: string, suffix = '') {
  const data = SIZES[mnemonic] === 8 ? `%r${context.random.pick(context.pairs)}` : target(context);
  return mnemonic.startsWith('st')
    ? `${mnemonic}${suffix} ${data}, ${location}`
    : `${mnemonic}${suffix} ${location}, ${data}`;
}

const anyAccess = (random: Random) => random.pick(Object.entries(SIZES));

function directAccess(context: Context) {
  const [mnemonic, size] = anyAccess(context.random);
  return access(context, mnemonic, `[${DATA} + ${offset(context.random, size)}]`);
}

/** Its address is computed, perhaps in the register that it loads. */
export function computedAccess(context: Context) {
  const { random, forQemu } = context;
  const [mnemonic, size] = anyAccess(random);
  const index = random.pick([SCRATCH, '%g2', '%g3']);
  const mask = `and ${source(context)}, ${(DATA_BYTES / 2 - 1) & (random.chance(0.9) ? -size : ~0)}, ${index}`;
  const location = `[${DATA} + ${index}]`;
  const word = `add ${DATA}, ${offset(random, 4)}, ${SCRATCH}`;
  const expected = target(context);
  const casa = `casa [${SCRATCH}] ${random.pick([0xa, 0xb])}, ${expected}, ${target(context)}`;
  return random.weighted(
    [6, () => `${mask}; ${access(context, mnemonic, location)}`],
    [2, () => `${mask}; ${access(context, mnemonic, `${location} ${SUPERVISOR_DATA_ASI}`, 'a')}`],
    [1, () => `${word}; ${casa}`],
    [1, () => `${word}; ld [${SCRATCH}], ${expected}; ${casa}`],
    [
      forQemu ? 0 : 1,
      () => `set ${UNMAPPED + offset(random, size)}, ${index}; ${access(context, mnemonic, `[${index}]`)}`,
    ],
  );
}

const UNASSIGNED_ARITHMETIC = [0x09, 0x0d, 0x19, 0x1d, 0x2c, 0x2d, 0x2e, 0x2f, 0x3e, 0x3f];
const UNASSIGNED_MEMORY = [0x08, 0x0b, 0x0c, 0x0e, 0x18, 0x1b, 0x1c, 0x1e, 0x28, 0x2b, 0x2f, 0x38, 0x3f];
const COPROCESSOR_ARITHMETIC = [0x36, 0x37];
const COPROCESSOR_MEMORY = [0x30, 0x31, 0x33, 0x34, 0x35, 0x36, 0x37];

function alwaysTraps(random: Random) {
  const format2 = (op2: number) => (random.below(32) << 25) | (op2 << 22) | random.below(2 ** 22);
  const format3 = (op: number, op3: number[]) =>
    (op << 30) | (random.below(32) << 25) | (random.pick(op3) << 19) | random.below(2 ** 19);
  const word = random.weighted(
    [2, () => format2(random.pick([0, 1, 3, 5, 7]))],
    [2, () => format3(2, UNASSIGNED_ARITHMETIC)],
    [2, () => format3(3, UNASSIGNED_MEMORY)],
    [1, () => format3(2, COPROCESSOR_ARITHMETIC)],
    [1, () => format3(3, COPROCESSOR_MEMORY)],
  );
  return `.word ${word >>> 0}`;
}

/** One integer instruction, fit for a delay slot. */
export function integerInstruction(context: Context) {
  const { random } = context;
  return random.weighted(
    [20, () => keepsFlags(context)],
    [20, () => setsFlags(context)],
    [12, () => directAccess(context)],
    [3, () => `rd ${random.pick(['%y', '%y', '%psr', '%psr', '%wim', '%tbr'])}, ${target(context)}`],
    [2, () => `t${condition(random)} ${random.between(1, SERVICE.toggleSupervisor - 1)}`],
    [1, () => alwaysTraps(random)],
    [1, () => random.pick(['nop', 'stbar', `flush ${DATA}`])],
  );
}

/** Runs that set up operands which random registers would seldom hold. */
export function integerIdiom(context: Context) {
  const { random } = context;
  // QEMU's ADDXcc and SUBXcc go wrong when it knows that the carry is clear. Reading the PSR makes it forget.
  const settleFlags = context.forQemu ? 'rd %psr, %g0' : '';
  const setY = (value: string) => `wr ${value}, %y; nop; nop; nop`;
  const [a, b, result] = [source(context), operand(context), target(context)];
  return random.weighted(
    [3, () => `set ${integer(random)}, ${result}`],
    [2, () => setY(`${a}, ${b}`)],
    [2, () => `${setY('0')}; udiv${random.pick(['', 'cc'])} ${a}, ${b}, ${result}`],
    [
      2,
      () =>
        `sra ${a}, 31, ${SCRATCH}; ${setY(SCRATCH)}; sdiv${random.pick(['', 'cc'])} ${a}, ${b}, ${result}`,
    ],
    [1, () => `${setY(a)}; ${`mulscc ${result}, ${b}, ${result};`.repeat(random.between(2, 6))}`],
    [2, () => `andn ${a}, 3, ${SCRATCH}; t${random.pick(['add', 'sub'])}cctv ${SCRATCH}, ${b}, ${result}`],
    [3, () => `${setsFlags(context)}; ${random.pick(WITH_CARRY)} ${a}, ${b}, ${result}`],
    [3, () => `${setsFlags(context)}; ${settleFlags}; ${random.pick(WITH_CARRY)}cc ${a}, ${b}, ${result}`],
    [3, () => `${setsFlags(context)}; rd %psr, ${result}`],
    [1, () => `and ${a}, 0xfbf, ${SCRATCH}; t${condition(random)} ${SCRATCH} + ${random.between(1, 0x3c)}`],
  );
}
