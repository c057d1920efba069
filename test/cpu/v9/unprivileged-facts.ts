/** What traps, and what QEMU gets wrong, among the instructions that any program may use. */
import { DATA } from '../random/harness.js';
import { FPRS, TRAP } from '../random/v9/harness.js';
import { type Fact, traps } from './fact.js';

const [N, Z, V, C] = [8, 4, 2, 1];
const xcc = (flags: number) => flags << 4;
const LEAST = 1n << 63n;
const [LOW_BYTES, HIGH_BYTES] = [0x0001020304050607n, 0x08090a0b0c0d0e0fn];
const [LOW_REVERSED, HIGH_REVERSED] = [0x0706050403020100n, 0x0f0e0d0c0b0a0908n];
const BYTES = { data0: LOW_BYTES, data8: HIGH_BYTES };

const INTEGER: Fact[] = [
  {
    says: 'a division by zero leaves rd, and UDIV looks at the lower half of its divisor only',
    given: { g1: 1n << 32n, g3: 7 },
    code: 'udivx %g1, 0, %g3; sdivx %g1, %g0, %g3; udiv %g1, %g1, %g3; udivx %g1, %g1, %g2',
    then: { ...traps(...Array(3).fill(TRAP.divisionByZero)), g2: 1, g3: 7 },
  },
  {
    says: 'SDIVX of the least number by -1 gives that number',
    given: { g1: LEAST },
    code: 'sdivx %g1, -1, %g2',
    then: { g2: LEAST },
  },
  {
    says: 'TADDccTV traps on the overflow of icc, not of xcc',
    given: { g1: 0x7ffffffc, g2: LEAST - 4n },
    code: 'taddcctv %g1, 4, %g3; taddcctv %g2, 4, %g4',
    then: { ...traps(TRAP.tagOverflow), g3: 0, g4: LEAST, ccr: xcc(N | V) | Z | C },
  },
  {
    says: 'SUBCcc sets both carries, also straight after a logical operation',
    qemu: 'leaves them clear then',
    code: 'tst %g0; subxcc %g0, 1, %g1',
    then: { g1: -1, ccr: xcc(N | C) | N | C },
  },
  {
    says: 'the reserved conditions, codes and functions are illegal',
    qemu: 'runs some of them',
    // BPr with rcond 0, BPcc with cc 01, MOVr with rcond 4, and POPC with an rs1.
    code: `.word 0x00c00002, 0x10500002, 0x81781000, 0x81704000; prefetch [${DATA}], 5; prefetch [${DATA}], 20`,
    then: traps(...Array(5).fill(TRAP.illegal)),
  },
];

const MEMORY: Fact[] = [
  {
    says: 'LDX, CASX and JMPL need their alignment, and change nothing without it',
    qemu: 'writes the link register first',
    given: { ...BYTES, g2: 1 },
    code: `add ${DATA}, 4, %g1; ldx [%g1], %g2; casxa [%g1] 0x80, %g0, %g2; jmpl %g1 + 2, %g2`,
    then: { ...traps(...Array(3).fill(TRAP.notAligned)), ...BYTES, g2: 1 },
  },
  {
    says: 'a double may be aligned to a word only, as system software would arrange',
    given: BYTES,
    code: `ldd [${DATA} + 4], %f0; std %f0, [${DATA} + 36]; ldd [${DATA} + 2], %f8`,
    then: { ...traps(TRAP.notAligned), d0: 0x0405060708090a0bn, data32: 0x04050607 },
  },
  {
    says: 'a quad may be aligned to a word only',
    qemu: 'has no quads on a sun4u',
    given: BYTES,
    code: `ldq [${DATA} + 4], %f4`,
    then: { d4: 0x0405060708090a0bn, d6: 0x0c0d0e0fn << 32n },
  },
  {
    says: 'STQF stores both halves of a quad',
    qemu: 'takes the second from the other bank',
    given: { d4: LOW_BYTES, d6: HIGH_BYTES },
    code: `stq %f4, [${DATA}]`,
    then: BYTES,
  },
  {
    says: 'a little-endian quad has all 16 bytes reversed',
    qemu: 'reverses each half by itself',
    given: BYTES,
    code: `ldqa [${DATA}] 0x88, %f0; add ${DATA}, 16, %g1; stqa %f0, [%g1] 0x88`,
    then: { d0: HIGH_REVERSED, d2: LOW_REVERSED, data16: LOW_BYTES, data24: HIGH_BYTES },
  },
  {
    says: 'a twin load fills two whole registers, each in the byte order of its ASI',
    given: BYTES,
    code: `ldda [${DATA}] 0x34, %l0; ldda [${DATA}] 0x3c, %l2; add ${DATA}, 8, %g1; ldda [%g1] 0x34, %l4`,
    then: {
      ...traps(TRAP.notAligned),
      l0: LOW_BYTES,
      l1: HIGH_BYTES,
      l2: LOW_REVERSED,
      l3: HIGH_REVERSED,
      l4: 0,
    },
  },
  {
    says: 'a store through a no-fault ASI, and an ASI that does not exist, are data_access_exception',
    qemu: 'takes no trap',
    code: `stxa %g1, [${DATA}] 0x82; ldxa [${DATA}] 0x90, %g1`,
    then: traps(TRAP.dataAccess, TRAP.dataAccess),
  },
  {
    says: 'a partial store writes the lanes that its mask names, with the first in the highest bit',
    qemu: 'has no partial stores',
    given: { d0: HIGH_BYTES, g1: 0b10010001, g2: 0b0110 },
    code: `stda %f0, [${DATA} + %g1] 0xc0; add ${DATA}, 8, %g3; stda %f0, [%g3 + %g2] 0xc2`,
    then: { data0: 0x0800000b0000000fn, data8: 0x00000a0b0c0d0000n },
  },
  {
    says: 'a block transfer needs 64 aligned bytes',
    code: `add ${DATA}, 32, %g1; ldda [%g1] 0xf0, %f0; stda %f0, [%g1] 0xf0`,
    then: traps(TRAP.notAligned, TRAP.notAligned),
  },
];

const [NX, DZ, UF, NV] = [1, 2, 4, 16];
const raised = (exceptions: number) => (exceptions << 5) | exceptions;
const ftt = (type: number) => type << 14;
const [QUAD_ONE, QUAD_TWO] = [0x3fffn << 48n, 0x4000n << 48n];
const QUIET_NAN = 0x7fff8n << 44n;

const FLOATING: Fact[] = [
  {
    says: 'FPRS notes which half of the registers was written',
    code: `fmovs %f0, %f31; rd %fprs, %g1; wr ${FPRS.FEF}, %fprs; ldd [${DATA}], %f32; rd %fprs, %g2
      wr ${FPRS.FEF}, %fprs; std %f0, [${DATA}]; fcmpd %f0, %f2; rd %fprs, %g3; faddd %f0, %f4, %f60`,
    then: { g1: FPRS.FEF | FPRS.DL, g2: FPRS.FEF | FPRS.DU, g3: FPRS.FEF, fprs: FPRS.FEF | FPRS.DU },
  },
  {
    says: 'a compare into fcc2 changes no other field',
    qemu: 'clears all below it',
    given: { d0: QUAD_ONE, d4: QUAD_TWO, fsr: 0x33_4000_0c20n },
    code: 'fcmpq %fcc2, %f0, %f4',
    then: { fsr: 0x37_4000_0c20n },
  },
  {
    says: 'FCMPq raises nothing for a quiet NaN',
    qemu: 'accrues invalid',
    given: { d0: QUIET_NAN },
    code: 'fcmpq %f0, %f4',
    then: { fsr: 3 << 10 },
  },
  {
    says: 'of two quiet NaNs, the result is the second',
    qemu: 'takes the larger',
    given: { d0: QUIET_NAN, d2: 9, d4: QUIET_NAN, d6: 1 },
    code: 'faddq %f0, %f4, %f8',
    then: { d8: QUIET_NAN, d10: 1, fsr: 0 },
  },
  {
    says: 'a NaN converts to the largest or the least integer, by its sign',
    qemu: 'ignores the sign',
    given: { d0: QUIET_NAN, d4: LEAST | QUIET_NAN },
    code: 'fqtox %f0, %f8; fqtox %f4, %f10',
    then: { d8: LEAST - 1n, d10: LEAST, fsr: raised(NV) },
  },
  {
    says: 'a quad that rounds up to the smallest normal number was tiny',
    qemu: 'looks after rounding',
    given: { d0: 1n << 48n, d2: 1, d4: QUAD_ONE - 1n, d6: -2 },
    code: 'fmulq %f0, %f4, %f8',
    then: { d8: 1n << 48n, d10: 0, fsr: raised(UF | NX) },
  },
  {
    says: 'an enabled exception traps at once, and changes neither rd nor aexc',
    qemu: 'writes rd',
    given: { d0: QUAD_ONE, d8: 7, fsr: DZ << 23 },
    code: 'fdivd %f0, %f4, %f8',
    then: { ...traps(TRAP.fpIeee), d8: 7, data0: (DZ << 23) | ftt(1) | DZ },
  },
  {
    says: 'a quad in a misaligned register is invalid_fp_register',
    qemu: 'has no quads on a sun4u',
    code: `faddq %f2, %f4, %f8; ldq [${DATA}], %f34; fmovqa %icc, %f0, %f6`,
    then: { ...traps(...Array(3).fill(TRAP.fpOther)), data0: ftt(6) },
  },
];

const WRONG_OPERANDS = 'takes the wrong operands';

const VIS: Fact[] = [
  {
    says: 'FPSUB takes the second operand from the first, lane by lane',
    qemu: 'takes the first from the second',
    given: { d0: 0x0005_0000_8000_0001n, d2: 0x0003_0001_0001_0002n },
    code: 'fpsub16 %f0, %f2, %f4; fpsub32 %f0, %f2, %f6',
    then: { d4: 0x0002_ffff_7fff_ffffn, d6: 0x0001ffff_7ffeffffn },
  },
  {
    says: 'the ordered compares are signed, with the last lane in bit 0',
    qemu: 'compares without sign, the other way round',
    given: { d0: 0x0005_ffff_8000_0001n, d2: 0x0003_0001_0001_0001n },
    code: 'fcmpgt16 %f0, %f2, %g1; fcmple16 %f0, %f2, %g2; fcmpgt32 %f0, %f2, %g3',
    then: { g1: 0b1000, g2: 0b0111, g3: 0b10 },
  },
  {
    says: 'EDGE masks from the first address to the last or to the end of its doubleword, and compares them',
    qemu: 'gives other masks, and changes its operands',
    given: { g1: 0x102, g2: 0x105, g3: 0x200 },
    code: 'edge8n %g1, %g2, %l0; edge8ln %g1, %g3, %l1; edge16n %g1, %g3, %l2; edge32ln %g2, %g3, %l3; edge8 %g1, %g3, %l4',
    then: { l0: 0x3c, l1: 0xfc, l2: 0b0111, l3: 0b10, l4: 0x3f, g1: 0x102, ccr: xcc(N | C) | N | C },
  },
  {
    says: 'ARRAY interleaves the integer parts of x, y and z',
    given: { g1: (0x21n << 55n) | (0x42n << 33n) | (0x45n << 11n) | 0x7ffn, g2: 1 },
    code: 'array8 %g1, %g2, %g3; array32 %g1, %g2, %g4',
    then: { g3: 0xe0039, g4: 0xe0039 << 2 },
  },
  {
    says: 'BSHUFFLE numbers bytes from the most significant',
    qemu: 'reverses the result',
    given: { d0: LOW_BYTES, d2: HIGH_BYTES, g1: 0x01234560, g2: 0x0f },
    code: 'bmask %g1, %g2, %g0; bshuffle %f0, %f2, %f4',
    then: { d4: 0x000102030405060fn, gsr: 0x0123456fn << 32n },
  },
  {
    says: 'FEXPAND and FPMERGE widen the bytes of singles',
    qemu: WRONG_OPERANDS,
    given: { d0: 0x010203ff_0a0b0c0dn },
    code: 'fexpand %f0, %f2; fpmerge %f0, %f1, %f4',
    then: { d2: 0x0010_0020_0030_0ff0n, d4: 0x010a_020b_030c_ff0dn },
  },
  {
    says: 'FMUL8x16 scales unsigned pixels by signed fractions, and rounds',
    qemu: WRONG_OPERANDS,
    given: { d0: 0x80ff0103_0100ff00n, d2: 0x0100_0200_0080_ff00n },
    code: 'fmul8x16 %f0, %f2, %f4; fmul8x16au %f0, %f1, %f6; fmul8x16al %f0, %f1, %f8',
    then: { d4: 0x0080_01fe_0001_fffdn, d6: 0x0080_00ff_0001_0003n, d8: 0xff80_ff01_ffff_fffdn },
  },
  {
    says: 'the two halves of a 16-bit multiplication add up to the product',
    qemu: WRONG_OPERANDS,
    given: { d0: 0x1234fffe_40000003n, d2: 0x1234_4000_0000_0000n, d4: 0x4000_c000_0000_0000n },
    code: `fmuld8sux16 %f0, %f1, %f8; fmuld8ulx16 %f0, %f1, %f10; fpadd32 %f8, %f10, %f12
      fmul8sux16 %f2, %f4, %f8; fmul8ulx16 %f2, %f4, %f10; fpadd16 %f8, %f10, %f14`,
    then: { d12: 0x048d0000_fffffffan, d14: 0x048d_f000_0000_0000n },
  },
];

export const UNPRIVILEGED_FACTS = [...INTEGER, ...MEMORY, ...FLOATING, ...VIS];
