/** Every row of the instruction table, with random operands, against GNU objdump. */
import { describe, expect, it } from 'vitest';
import { Disassembler } from '../../src/sim/cpu/sparc/disassembler/index.js';
import { sparc } from '../../src/sim/cpu/sparc/index.js';
import { leon3, ultraSparcIII, ultraSparcT1 } from '../../src/sim/cpu/sparc/models.js';
import { decode } from '../../src/sim/engine/decoder.js';
import { binutils } from '../support/cross-compile.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';

const WORDS_A_ROW = 60;

/** Synthetic instructions hang on particular registers and constants, so those come up often. */
function randomWord(random: Random) {
  const register = () => random.pick([0, 0, 1, 1, 15, 31, random.below(32), random.below(32)]);
  const constant = random.pick([0, 1, 8, random.below(32), random.below(8192)]);
  const asi = random.pick([0x80, 0x88, random.below(256)]);
  const low = random.pick([register(), register(), 0x2000 | constant, (asi << 5) | register()]);
  return (random.below(4) << 30) | (register() << 25) | (random.below(64) << 19) | (register() << 14) | low;
}

function objdump(words: number[], machine: string) {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, index) => bytes.writeUInt32BE(word, 4 * index));
  const listing = binutils('objdump', ['-Dz', '-b', 'binary', '-m', machine, '-EB'], bytes);
  return [...listing.matchAll(/^ *[\da-f]+:\t[^\t]+\t([^\t\n]+)/gm)].map(([, text]) =>
    text.replace(/ +/g, ' ').replace('0xffffffff', '0x').trim(),
  );
}

describe.runIf(has('sparc64-linux-gnu-gcc'))('the disassembler', () => {
  it.each([
    [leon3, 'sparc'],
    [ultraSparcT1, 'sparc:v9b'],
    [ultraSparcIII, 'sparc:v9b'],
  ] as const)('writes what objdump writes for each row (%#)', (model, machine) => {
    const { isa } = sparc(model);
    const random = new Random(7);
    const words = isa.instructions
      .flatMap(({ mask, match }) =>
        Array.from({ length: WORDS_A_ROW }, () => ((randomWord(random) & ~mask) | match) >>> 0),
      )
      // objdump also knows instructions that this CPU lacks, and under UltraSPARC no impdep2. It takes no ASI number for a quad store.
      .filter((word) => !['unknown', 'pseudo', 'stqa'].includes(decode(isa, word).mnemonic));
    const disassembler = new Disassembler(isa, (address) => `0x${(address >>> 0).toString(16)}`);
    const expected = objdump(words, machine);

    const lines = words.map((word, index) => [word.toString(16), disassembler.text(word, 4 * index)]);
    const differing = lines.flatMap((line, i) => (line[1] === expected[i] ? [] : [[...line, expected[i]]]));
    expect(differing.slice(0, 10)).toEqual([]);
    expect(new Set(expected.map((text) => text.split(' ')[0])).size).toBeGreaterThan(200);
  });
});
