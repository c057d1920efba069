/** Random operands that favour the edges, where mistakes are. */
import type { Random } from '../../support/random.js';

const EDGE_WORDS = [0, 1, 2, 31, 32, 0x7f, 0x80, 0xffff, 0x10000, 0x7ffffffc, 0x7fffffff, 0x80000000];

export function integer(random: Random) {
  const value = random.weighted(
    [3, () => random.pick(EDGE_WORDS)],
    [3, () => random.word()],
    [2, () => random.word() >>> random.below(32)],
    [1, () => random.word() & ~3],
  );
  return (random.chance(0.3) ? -value : value) >>> 0;
}

export function immediate(random: Random) {
  return random.chance(0.6)
    ? random.pick([0, 0, 1, -1, 2, 4, 31, 32, 4095, -4096])
    : random.between(-4096, 4095);
}

/** The high word of a float whose exponent has so many bits. */
function highWord(random: Random, exponentBits: number, edgeExponents: number[]) {
  const fractionBits = 31 - exponentBits;
  const bias = 2 ** (exponentBits - 1) - 1;
  const exponent = random.weighted(
    [6, () => bias + random.between(-3, 6)],
    [2, () => random.pick([0, 0, 1, 2, 2 * bias, 2 * bias - 1, 2 * bias + 1])],
    [2, () => bias + random.pick(edgeExponents) + random.between(-1, 1)],
    [1, () => random.below(2 * bias)],
  );
  return ((random.below(2) << 31) | (exponent << fractionBits) | fraction(random, fractionBits)) >>> 0;
}

function fraction(random: Random, bits: number) {
  const all = 2 ** bits - 1;
  const pattern = random.weighted(
    [3, () => random.pick([0, 0, 0, 1, all, all - 1])],
    [2, () => random.word() << random.below(bits)],
    [3, () => random.word()],
  );
  return (pattern & all) >>> 0;
}

/** The exponents are those where an integer, a sum's last bit, a product or a single runs out. */
export const single = (random: Random) => highWord(random, 8, [31, 24, -24, 64, -63]);

export const double = (random: Random) => [
  highWord(random, 11, [31, 53, -53, 512, -511, 127, -126, -149]),
  fraction(random, 32),
];

export const quad = (random: Random) => [
  highWord(random, 15, [31, 63, 113, -113, 8192, -8191, 127, -126, -149, 1023, -1022, -1074]),
  ...(random.chance(0.3) ? [0, 0] : [fraction(random, 32), fraction(random, 32)]),
  fraction(random, 32),
];

export const joinWords = ([high, low]: number[]) => (BigInt(high) << 32n) | BigInt(low);

/** A 64-bit integer. Its halves are often at different edges, so that icc and xcc differ. */
export function extended(random: Random) {
  const low = integer(random);
  const high = random.weighted([2, () => 0], [2, () => (low >> 31) >>> 0], [5, () => integer(random)]);
  return joinWords([high, low]);
}

/** Two words that hold a double, two singles or two integers. */
export function doubleword(random: Random) {
  return random.weighted(
    [3, () => double(random)],
    [3, () => [single(random), single(random)]],
    [1, () => [integer(random), integer(random)]],
  );
}
