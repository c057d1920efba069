/** Facts from the SPARC V8 manual. The fields of `given` and `then` are those of random/harness.ts. */
import { leon3 } from '../../src/sim/cpu/sparc/models.js';
import { DATA, IRQMP_FORCE, PSR, SERVICE } from './random/harness.js';

interface Fact {
  says: string;
  /** What QEMU 7.2 does instead. */
  qemu?: string;
  given?: Record<string, number>;
  code: string;
  then: Record<string, number>;
}

const TRAP = {
  instructionAccess: 0x01,
  illegal: 0x02,
  privileged: 0x03,
  fpDisabled: 0x04,
  windowOverflow: 0x05,
  windowUnderflow: 0x06,
  notAligned: 0x07,
  fpException: 0x08,
  dataAccess: 0x09,
  tagOverflow: 0x0a,
  interrupt: 0x10,
  cpDisabled: 0x24,
  divisionByZero: 0x2a,
  software: 0x80,
};
const traps = (...types: number[]) => ({
  trapCount: types.length,
  ...Object.fromEntries(types.map((type, index) => [`trap${index}.type`, type])),
});

const SUPERVISOR = PSR.S | PSR.PS | PSR.EF;
const USER = SUPERVISOR & ~PSR.PS;
const NO_FPU = SUPERVISOR & ~PSR.EF;
const [N, Z, V, C] = [8, 4, 2, 1];
const FLAGS_TO_G4 = 'rd %psr, %g4; srl %g4, 20, %g4; and %g4, 15, %g4';
const DELAY = 'nop; nop; nop';
const UNMAPPED = 0xa000_0000;

const [NX, DZ, UF, OF, NV] = [1, 2, 4, 8, 16];
const FTT = { ieee: 1 << 14, unimplemented: 3 << 14, sequence: 4 << 14, invalidRegister: 6 << 14 };
const trapOn = (exceptions: number) => exceptions << 23;
const accrued = (exceptions: number) => exceptions << 5;
/** Takes any deferred trap, then gets the `ftt`, `aexc` and `cexc` that the handler saw. */
const HANDLERS_FSR_TO_G4 = `fmovs %f31, %f31; ld [${DATA}], %g4; set 0x1c3ff, %g3; and %g4, %g3, %g4`;
const EXCEPTIONS_TO_G4 = `st %fsr, [${DATA}]; ld [${DATA}], %g4; and %g4, 0x3ff, %g4`;
const [ONE, HALF, THREE, LARGEST, SMALLEST_NORMAL] = [
  0x3f800000, 0x3f000000, 0x40400000, 0x7f7fffff, 0x00800000,
];

const INTEGER: Fact[] = [
  {
    says: 'UDIVcc saturates and sets V',
    given: { y: 5, g1: 0, g2: 5 },
    code: `udivcc %g1, %g2, %g3; ${FLAGS_TO_G4}`,
    then: { g3: 0xffffffff, g4: N | V },
  },
  {
    says: 'SDIVcc of the least dividend by -1 saturates upward',
    given: { y: 0x80000000, g1: 0 },
    code: `sdivcc %g1, -1, %g3; ${FLAGS_TO_G4}`,
    then: { g3: 0x7fffffff, g4: V },
  },
  {
    says: 'SDIVcc truncates toward zero, and -2^31 is no overflow',
    given: { y: 0xfffffffe, g1: 0xffffffff },
    code: `sdivcc %g1, 2, %g3; ${FLAGS_TO_G4}`,
    then: { g3: 0x80000000, g4: N },
  },
  {
    says: 'a division by zero changes neither the result nor the flags',
    given: { g3: 7 },
    code: `subcc %g0, 1, %g0; sdivcc %g1, 0, %g3; ${FLAGS_TO_G4}`,
    then: { ...traps(TRAP.divisionByZero), g3: 7, g4: N | C },
  },
  {
    says: 'a tag overflow changes neither the result nor the flags',
    given: { g1: 1, g3: 7 },
    code: `tst %g0; taddcctv %g1, 4, %g3; ${FLAGS_TO_G4}`,
    then: { ...traps(TRAP.tagOverflow), g3: 7, g4: Z },
  },
  {
    says: 'ADDXcc and SUBXcc set the carry, also straight after a logical operation',
    qemu: 'leaves C and V clear then',
    code: `tst %g0; subxcc %g0, 1, %g1; addx %g0, 0, %g2; tst %g0; addxcc %g1, 1, %g0; ${FLAGS_TO_G4}`,
    then: { g2: 1, g4: Z | C },
  },
  {
    says: '33 steps of MULScc multiply',
    given: { y: 123_456, g1: 7_654_321 },
    code: `andcc %g0, 0, %g2; ${'mulscc %g2, %g1, %g2;'.repeat(32)} mulscc %g2, 0, %g2`,
    then: { g2: Math.floor((123_456 * 7_654_321) / 2 ** 32), y: (123_456 * 7_654_321) % 2 ** 32 },
  },
  {
    says: 'LDD into %g0 loads only %g1',
    given: { data0: 1, data4: 2 },
    code: `ldd [${DATA}], %g0; mov %g0, %g2`,
    then: { g1: 2, g2: 0 },
  },
  { says: 'LDD into an odd register is illegal', code: `ldd [${DATA}], %g3`, then: traps(TRAP.illegal) },
  {
    says: "V9's LDQF is illegal",
    qemu: 'takes it for an unimplemented FPop',
    code: '.word 0xc1114000 ! ldq [%g5], %f0',
    then: traps(TRAP.illegal),
  },
  {
    says: 'a store of %g0 and %g1 writes zero first',
    given: { g1: 9, data0: 1 },
    code: `std %g0, [${DATA}]`,
    then: { data0: 0, data4: 9 },
  },
];

const CONTROL: Fact[] = [
  {
    says: 'the annul bit cancels the slot of BA, BN and an untaken branch, but not of a taken one',
    code: `tst %g0; ba,a .+8; or %g1, 1, %g1; bn,a .+8; or %g1, 2, %g1
      bne,a .+8; or %g1, 4, %g1; be,a .+8; or %g1, 8, %g1`,
    then: { g1: 8 },
  },
  {
    says: 'an annulled instruction does not trap',
    code: 'ba,a .+8; unimp; bn,a .+8; unimp',
    then: traps(),
  },
  {
    says: 'a branch in the delay slot of JMPL lets one instruction run at the first target',
    qemu: 'loses its place at an untaken one, and jumps to address 5',
    code: `set @a, %g2; jmp %g2; ba @b; @a: or %g1, 1, %g1; or %g1, 2, %g1
      @b: set @c, %g2; jmp %g2; bn @a; unimp; @c: or %g1, 4, %g1; or %g1, 8, %g1`,
    then: { g1: 1 | 4 | 8 },
  },
  {
    says: 'a misaligned JMPL traps before it links',
    qemu: 'links first',
    given: { g1: 7 },
    code: `jmpl ${DATA} + 2, %g1; nop`,
    then: { ...traps(TRAP.notAligned), g1: 7 },
  },
  {
    says: 'Ticc uses seven bits of its sum',
    given: { g1: 0x1fe },
    code: 'ta %g1 + 5',
    then: traps(TRAP.software + 3),
  },
  {
    says: 'a fetch from nowhere traps',
    qemu: 'has no bus errors while the MMU is off',
    code: `set ${UNMAPPED}, %g1; jmpl %g1, %o7; nop`,
    then: { ...traps(TRAP.instructionAccess), 'trap0.pc': UNMAPPED, 'trap0.npc': UNMAPPED + 4 },
  },
];

const STATE: Fact[] = [
  {
    says: 'WIM has a bit for each window only',
    code: `wr -2, %wim; ${DELAY}; rd %wim, %g1`,
    then: { g1: 0xfe },
  },
  {
    says: 'WRTBR leaves the trap type alone',
    qemu: 'writes all 32 bits',
    code: `ta 1; rd %tbr, %g1; wr %g1, 0x7ff, %tbr; ${DELAY}; rd %tbr, %g2; wr %g1, %tbr; xor %g1, %g2, %g3`,
    then: { ...traps(TRAP.software + 1), g3: 0 },
  },
  {
    says: "WRPSR changes neither the PSR's identity nor its reserved bits",
    code: `rd %psr, %g1; set 0xff0fe000, %g2; wr %g1, %g2, %psr; ${DELAY}; rd %psr, %g2; xor %g1, %g2, %g3`,
    then: { g3: 0 },
  },
  {
    says: 'WRPSR of a window that does not exist is illegal',
    code: 'rd %psr, %g1; wr %g1, 8, %psr',
    then: traps(TRAP.illegal),
  },
  {
    says: 'SAVE reads in the old window and writes in the new',
    given: { 'w0.l0': 5, 'w7.l0': 100 },
    code: 'save %l0, 1, %l1; mov %l1, %g1; restore %l0, 1, %l2',
    then: { g1: 6, 'w0.l2': 101 },
  },
  {
    says: 'SAVE and RESTORE trap at the invalid window',
    given: { wim: 0x80 },
    code: `save; restore; wr 2, %wim; ${DELAY}; restore`,
    then: traps(TRAP.windowOverflow, TRAP.windowUnderflow),
  },
  {
    says: 'interrupts come highest first, and only above PIL',
    code: `rd %psr, %g1; wr %g1, 0xf00, %psr; set ${IRQMP_FORCE}, %g2; mov 0x2a4, %g3; st %g3, [%g2]
      wr %g1, 0x500, %psr; ${DELAY}`,
    then: traps(TRAP.interrupt + 9, TRAP.interrupt + 7),
  },
  {
    says: 'PIL cannot mask level 15',
    qemu: 'lets PIL 15 hold it back',
    given: { psr: SUPERVISOR | 0xf00 },
    code: `set ${IRQMP_FORCE}, %g2; set 0xc000, %g3; st %g3, [%g2]; ba .+8; ${DELAY}`,
    then: traps(TRAP.interrupt + 15),
  },
];

/** Table 7-1. */
const PRIORITIES: Fact[] = [
  {
    says: 'RETT with traps enabled is illegal, even when misaligned',
    qemu: 'checks the alignment first',
    code: `rett ${DATA} + 1`,
    then: traps(TRAP.illegal),
  },
  {
    says: 'RETT with traps enabled is privileged in user mode',
    given: { psr: USER },
    code: `rett ${DATA}`,
    then: traps(TRAP.privileged),
  },
  {
    says: 'privilege comes before a bad window and before alignment',
    given: { psr: USER },
    code: `wr 31, %psr; lda [${DATA} + %g1] 11, %g2; inc %g1; lda [${DATA} + %g1] 11, %g2`,
    then: traps(TRAP.privileged, TRAP.privileged, TRAP.privileged),
  },
  {
    says: 'an alternate access with an immediate is illegal, but privileged first',
    qemu: 'finds it illegal first',
    code: `.word 0xc2816000; ta ${SERVICE.toggleSupervisor}; .word 0xc2816000 ! lda [%g5 + 0], %g1`,
    then: traps(TRAP.illegal, TRAP.software + SERVICE.toggleSupervisor, TRAP.privileged),
  },
  {
    says: 'a disabled FPU comes before alignment, and stops its branches too',
    given: { psr: NO_FPU },
    code: `ld [${DATA} + 1], %f0; fbn .+8; st %fsr, [${DATA} + 1]; faddq %f0, %f4, %f8`,
    then: traps(TRAP.fpDisabled, TRAP.fpDisabled, TRAP.fpDisabled, TRAP.fpDisabled),
  },
  {
    says: 'STDFQ is privileged before the FPU is disabled',
    qemu: 'checks the FPU first',
    given: { psr: USER & NO_FPU },
    code: `std %fq, [${DATA}]`,
    then: traps(TRAP.privileged),
  },
  {
    says: 'alignment comes before a bus error, which leaves the register alone',
    qemu: 'has no bus errors while the MMU is off',
    given: { g1: UNMAPPED, g2: 7 },
    code: 'ld [%g1 + 2], %g2; ld [%g1], %g2; swap [%g1], %g2',
    then: { ...traps(TRAP.notAligned, TRAP.dataAccess, TRAP.dataAccess), g2: 7 },
  },
  {
    says: 'a coprocessor branch finds the coprocessor disabled',
    code: '.word 0x11c00002 ! cba .+8',
    then: traps(TRAP.cpDisabled),
  },
  {
    says: 'LDDF and STDF need doubleword alignment',
    qemu: 'accepts word alignment',
    code: `ldd [${DATA} + 4], %f0; std %f0, [${DATA} + 4]`,
    then: traps(TRAP.notAligned, TRAP.notAligned),
  },
];

const FLOATING: Fact[] = [
  {
    says: 'of two quiet NaNs the second wins, and a signalling one beats both',
    qemu: 'prefers the quiet one, then the larger fraction',
    given: { f0: 0x7fc00002, f1: 0x7fc00001, f2: 0x7f800003 },
    code: 'fadds %f0, %f1, %f3; fmuls %f2, %f1, %f4',
    then: { f3: 0x7fc00001, f4: 0x7fc00003 },
  },
  {
    says: 'the default NaN is all ones but the sign',
    code: `fdivs %f0, %f0, %f1; fdivd %f2, %f2, %f4; ${EXCEPTIONS_TO_G4}`,
    then: { f1: 0x7fffffff, f4: 0x7fffffff, f5: 0xffffffff, g4: accrued(NV) | NV },
  },
  {
    says: 'a negative NaN converts to the least integer',
    qemu: 'gives the greatest',
    given: { f0: 0xffc00000 },
    code: 'fstoi %f0, %f1',
    then: { f1: 0x80000000 },
  },
  {
    says: 'widening a signalling NaN is invalid',
    qemu: 'blames the next operation',
    given: { f0: 0x7f800001 },
    code: `fstod %f0, %f2; ${EXCEPTIONS_TO_G4}`,
    then: { f2: 0x7ff80000, f3: 0x20000000, g4: accrued(NV) | NV },
  },
  {
    says: 'moves keep a signalling NaN as it is, and clear cexc',
    given: { f0: 0x7f800001, fsr: NX },
    code: `fmovs %f0, %f1; fnegs %f0, %f2; fabss %f2, %f3; ${EXCEPTIONS_TO_G4}`,
    then: { f1: 0x7f800001, f2: 0xff800001, f3: 0x7f800001, g4: 0 },
  },
  {
    says: 'tininess is detected before rounding',
    qemu: 'detects it after',
    given: { f0: SMALLEST_NORMAL - 1, f1: ONE + 1 },
    code: `fmuls %f0, %f1, %f2; ${EXCEPTIONS_TO_G4}`,
    then: { f2: SMALLEST_NORMAL, g4: accrued(UF | NX) | UF | NX },
  },
  {
    says: 'cexc is of the last operation, and aexc of all',
    given: { f0: ONE, f1: THREE },
    code: `fdivs %f0, %f1, %f2; fdivs %f0, %f3, %f2; fadds %f0, %f1, %f2; ${EXCEPTIONS_TO_G4}`,
    then: { g4: accrued(NX | DZ) },
  },
  {
    says: 'a trapped exception leaves the result and aexc alone',
    given: { f0: ONE, f2: 7, fsr: trapOn(DZ) },
    code: `fdivs %f0, %f1, %f2; ${HANDLERS_FSR_TO_G4}`,
    then: { ...traps(TRAP.fpException), f2: 7, g4: FTT.ieee | DZ },
  },
  {
    says: 'a trapped overflow is not inexact too',
    qemu: 'sets both bits',
    given: { f0: LARGEST, fsr: trapOn(OF | NX) },
    code: `fadds %f0, %f0, %f2; ${HANDLERS_FSR_TO_G4}`,
    then: { ...traps(TRAP.fpException), f2: 0, g4: FTT.ieee | OF },
  },
  {
    says: 'an exact tiny result underflows when that traps',
    qemu: 'does not trap',
    given: { f0: SMALLEST_NORMAL, f1: HALF, fsr: trapOn(UF) },
    code: `fmuls %f0, %f1, %f2; ${HANDLERS_FSR_TO_G4}`,
    then: { ...traps(TRAP.fpException), f2: 0, g4: FTT.ieee | UF },
  },
  {
    says: 'a trapped comparison leaves fcc alone',
    given: { f0: 0x7fc00000, fsr: trapOn(NV) },
    code: `fcmpes %f0, %f1; ${HANDLERS_FSR_TO_G4}; fbe,a .+8; mov 1, %g1`,
    then: { ...traps(TRAP.fpException), g1: 1, g4: FTT.ieee | NV },
  },
  {
    says: 'STFSR clears ftt',
    qemu: 'keeps it',
    code: `rd %tbr, %g1; set @handler, %g2; andn %g2, 0xfff, %g2; wr %g2, %tbr; ${DELAY}; faddq %f0, %f4, %f8
      wr %g1, %tbr; ba @end; nop
      .align 4096; .skip ${16 * TRAP.fpException}
      @handler: st %fsr, [${DATA}]; st %fsr, [${DATA} + 4]; jmp %l2; rett %l2 + 4
      @end: ldd [${DATA}], %g2; xor %g2, %g3, %g1`,
    then: { g1: FTT.unimplemented },
  },
  {
    says: 'quad precision is unimplemented, which leaves cexc alone',
    qemu: 'clears cexc',
    given: { fsr: NX },
    code: `faddq %f0, %f4, %f8; ${HANDLERS_FSR_TO_G4}`,
    then: { ...traps(TRAP.fpException), g4: FTT.unimplemented | NX },
  },
  {
    says: 'STDFQ with an empty queue is a sequence error',
    code: `std %fq, [${DATA} + 8]; ${HANDLERS_FSR_TO_G4}`,
    then: { ...traps(TRAP.fpException), g4: FTT.sequence },
  },
  {
    says: 'LDFSR changes neither ver, ftt, qne nor the unused bits',
    qemu: 'clears ver',
    given: { data8: 0x303ff000 },
    code: `st %fsr, [${DATA}]; ld [${DATA} + 8], %fsr; ${DELAY}; st %fsr, [${DATA} + 4]
      ldd [${DATA}], %g2; xor %g2, %g3, %g1; srl %g3, 17, %g3`,
    then: { g1: 0, g3: leon3.fpuVersion },
  },
];

export const FACTS = [...INTEGER, ...CONTROL, ...STATE, ...PRIORITIES, ...FLOATING];
