/**
 * The guest that runs cases one after another. It loads each one's whole state, lets it run with a handler for
 * every trap, and prints the state that it leaves. The handlers keep their data in memory, so a case may put
 * anything into any register but the three below.
 */
import { assemble, enableUart, exit, UART_DATA } from '../../support/assemble.js';

export const DATA = '%g5';
export const COUNTERS = ['%g6', '%g7'];

export const WINDOWS = 8;
export const DATA_BYTES = 256;
export const PSR = { ET: 0x20, PS: 0x40, S: 0x80, EF: 0x1000 };
export const IRQMP_FORCE = 0x8000_0208;
const IRQMP_MASK = 0x8000_0240;
const GPTIMER = 0x8000_0300;
const LOGGED_TRAPS = 4;
const SPILL_BYTES = 2048;

/** Software traps that the handler acts on. It skips any other instruction that traps. */
export const SERVICE = { toggleSupervisor: 0x7d, toggleFpu: 0x7e, endCase: 0x7f };

export const range = (length: number) => Array.from({ length }, (_, index) => index);
export const repeat = (count: number, line: (index: number) => string) => range(count).map(line).join('\n');

/** The words of a state, in order. */
export const FIELDS = [
  ...['psr', 'wim', 'y', 'fsr'],
  ...range(8).map((n) => `g${n}`),
  ...range(16 * WINDOWS).map((n) => `w${n >> 4}.${'li'[(n >> 3) & 1]}${n & 7}`),
  ...range(32).map((n) => `f${n}`),
  ...range(DATA_BYTES / 4).map((n) => `data${4 * n}`),
  ...['spillOffset', 'trapCount', 'trapHash', 'unused'],
  ...range(LOGGED_TRAPS).flatMap((n) => ['type', 'pc', 'npc', 'psr'].map((part) => `trap${n}.${part}`)),
];
const STATE_BYTES = 4 * FIELDS.length;
const at = (field: string) => 4 * FIELDS.indexOf(field);

export interface Case {
  /** By field. Zero where absent. */
  state: Record<string, number | bigint | string>;
  /** Each is labelled `@INDEX`, and `@` makes any other label local to the case. Control leaves by the end. */
  statements: string[];
  subroutines?: string[];
}

/** Moves %l0 to %i7 to or from memory. */
const loadWindow = (base: string) => repeat(8, (n) => `ldd [${base} + ${8 * n}], %r${16 + 2 * n}`);
const storeWindow = (base: string) => repeat(8, (n) => `std %r${16 + 2 * n}, [${base} + ${8 * n}]`);
const write = (source: string, register: string) => `wr ${source}, ${register}; nop; nop; nop`;

/** Stores the FSR without `ver`, which QEMU's LDFSR clears. */
export const storeFsr = (place: string, scratch: string) =>
  `st %fsr, [${place}]; ldub [${place} + 1], ${scratch}; andn ${scratch}, 0xe, ${scratch}; stb ${scratch}, [${place} + 1]`;

const eachWindow = (label: string, move: string) => `
  set ${PSR.S | PSR.EF}, %g2; ${write('%g2', '%psr')}
  add %g1, ${at('w0.l0')}, %g2
  mov ${WINDOWS}, %g3
${label}:
  ${move}
  restore
  deccc %g3; bne ${label}; add %g2, 64, %g2`;

/** On entry %l0 is the PSR, and %l1 and %l2 are the PC and nPC. */
const TRAP_HANDLER = `
trap:
  rd %tbr, %l3; srl %l3, 4, %l3; and %l3, 0xff, %l3
  set state, %l4
  cmp %l3, ${0x80 + SERVICE.endCase}; be end_case; nop

  ld [%l4 + ${at('trapCount')}], %l5; cmp %l5, ${LOGGED_TRAPS}; inc %l5; bgeu .hash; st %l5, [%l4 + ${at('trapCount')}]
  sll %l5, 4, %l5; add %l5, %l4, %l5
  ${['%l3', '%l1', '%l2', '%l0'].map((from, n) => `st ${from}, [%l5 + ${at('trap0.type') - 16 + 4 * n}]`).join(';')}
.hash:
  ld [%l4 + ${at('trapHash')}], %l5
  add %l1, %l3, %l6; sll %l2, 9, %l7; xor %l6, %l7, %l6; add %l6, %l0, %l6
  sll %l5, 5, %l7; add %l5, %l7, %l5; srl %l5, 27, %l7; xor %l6, %l7, %l6; add %l5, %l6, %l5
  st %l5, [%l4 + ${at('trapHash')}]

  cmp %l3, 5; be window_overflow
  cmp %l3, 6; be window_underflow
  cmp %l3, 1; be instruction_fault
  sub %l3, 0x11, %l5; cmp %l5, 15; blu retry
  cmp %l3, ${0x80 + SERVICE.toggleSupervisor}; be,a skip; xor %l0, ${PSR.PS}, %l0
  sethi %hi(${PSR.EF}), %l5
  cmp %l3, ${0x80 + SERVICE.toggleFpu}; be,a skip; xor %l0, %l5, %l0
  cmp %l3, 8; bne skip; nop
fp_exception:
  ${storeFsr(`%l4 + ${at('data0')}`, '%l5')}
  fmovs %f0, %f0 ! Clears ftt on QEMU too.
skip:
  ${write('%l0', '%psr')}
  jmp %l2; rett %l2 + 4

! A wild call returns to its caller, whose %o7 is %i7 here.
instruction_fault:
  ${write('%l0', '%psr')}
  jmp %i7 + 8; rett %i7 + 12

! Windows spill to a ring, not to %sp, which is as random as any register.
window_overflow:
  ld [%l4 + ${at('spillOffset')}], %l5; add %l5, 64, %l5; and %l5, ${SPILL_BYTES - 1}, %l5
  st %l5, [%l4 + ${at('spillOffset')}]
  mov %g1, %l7; set spills, %g1; add %g1, %l5, %g1
  rd %wim, %l3; srl %l3, 1, %l5; sll %l3, ${WINDOWS - 1}, %l3
  ${write('0', '%wim')}
  save; ${storeWindow('%g1')}; restore
  ba .moved; nop
window_underflow:
  ld [%l4 + ${at('spillOffset')}], %l5
  mov %g1, %l7; set spills, %g1; add %g1, %l5, %g1
  sub %l5, 64, %l5; and %l5, ${SPILL_BYTES - 1}, %l5; st %l5, [%l4 + ${at('spillOffset')}]
  rd %wim, %l3; sll %l3, 1, %l5; srl %l3, ${WINDOWS - 1}, %l3
  ${write('0', '%wim')}
  restore; restore; ${loadWindow('%g1')}; save; save
.moved:
  mov %l7, %g1; wr %l3, %l5, %wim
retry:
  ${write('%l0', '%psr')}
  jmp %l1; rett %l2`;

const END_CASE = `
end_case:
  ${repeat(4, (n) => `std %g${2 * n}, [%l4 + ${at(`g${2 * n}`)}]`)}
  mov %l4, %g1
  st %l0, [%g1 + ${at('psr')}]
  rd %wim, %g2; st %g2, [%g1 + ${at('wim')}]
  rd %y, %g2; st %g2, [%g1 + ${at('y')}]
  ${write('0', '%wim')}
  ${eachWindow('.store_window', storeWindow('%g2'))}
  ${storeFsr(`%g1 + ${at('fsr')}`, '%g2')}
  ${repeat(16, (n) => `std %f${2 * n}, [%g1 + ${at(`f${2 * n}`)}]`)}
  set ${IRQMP_FORCE}, %g2; st %g0, [%g2]

  set ${UART_DATA}, %g2; clr %g3
.print:
  ldub [%g1 + %g3], %g4; inc %g3; cmp %g3, ${STATE_BYTES}; bne .print; st %g4, [%g2]

next_case:
  set cursor, %g1; ld [%g1], %g2; ld [%g2], %g4; tst %g4; be finish; add %g2, 4, %g2; st %g2, [%g1]
  set state, %g1; clr %g3
.copy:
  ld [%g4 + %g3], %g2; cmp %g3, ${STATE_BYTES - 4}; st %g2, [%g1 + %g3]; bne .copy; add %g3, 4, %g3
  ${eachWindow('.load_window', loadWindow('%g2'))}
  ld [%g1 + ${at('fsr')}], %fsr
  ${repeat(16, (n) => `ldd [%g1 + ${at(`f${2 * n}`)}], %f${2 * n}`)}
  ld [%g1 + ${at('y')}], %g2; wr %g2, %y

  ! Enters the case as if returning from a trap.
  ld [%g1 + ${at('psr')}], %g2; ${write('%g2', '%psr')}
  save; add %g4, ${STATE_BYTES}, %l1
  ld [%g1 + ${at('wim')}], %g2; ${write('%g2', '%wim')}
  ${repeat(7, (n) => `ld [%g1 + ${at(`g${7 - n}`)}], %g${7 - n}`)}
  jmp %l1; rett %l1 + 4

finish:
  ${exit(0)}`;

/** The timer interrupts every `cycles`. */
const startTimer = (cycles: number) => `
  set ${GPTIMER}, %g1; st %g0, [%g1 + 4]; st %g0, [%g1]
  set ${cycles - 1}, %g2; st %g2, [%g1 + 0x14]; mov 0xf, %g2; st %g2, [%g1 + 0x18]`;

export function listing({ statements, subroutines = [] }: Case, ending = `ta ${SERVICE.endCase}`) {
  const labelled = [...statements, ending].map((text, index) => `@${index}: ${text}`);
  return [...labelled, ...subroutines].join('\n');
}

function caseSource(testCase: Case, index: number) {
  const state = { psr: PSR.S | PSR.PS | PSR.EF, g5: `state + ${at('data0')}`, ...testCase.state };
  return `
    .align 8
    case${index}: .word ${FIELDS.map((field) => state[field] ?? 0).join(',')}
    ${listing(testCase).replaceAll('@', `.case${index}_`)}`;
}

/** A case's `psr` is what RETT finds: S set, ET clear, and its mode in PS. */
export function buildGuest(cases: Case[], timerCycles?: number) {
  return assemble(`
    table: ba reset; nop; nop; nop
    ${repeat(255, () => 'ba trap; rd %psr, %l0; nop; nop')}
    reset:
      ${write(`${PSR.S}`, '%psr')}; wr 0, %wim
      set table, %g1; wr %g1, %tbr
      ${enableUart}
      set ${IRQMP_MASK}, %g1; set 0xfffe, %g2; st %g2, [%g1]
      ${timerCycles ? startTimer(timerCycles) : `set ${GPTIMER}, %g1; st %g0, [%g1 + 0x18]`}
      ba next_case; nop
    ${TRAP_HANDLER}
    ${END_CASE}

    .align 16384
    state: .skip ${STATE_BYTES}
    spills: .skip ${SPILL_BYTES}
    cursor: .word cases
    cases: .word ${[...cases.map((_, index) => `case${index}`), 0].join(',')}
    .align 16384
    ${cases.map(caseSource).join('\n')}`);
}

/** The states in a guest's output. */
export function readStates(output: Buffer) {
  return range(Math.floor(output.length / STATE_BYTES)).map((index) =>
    Object.fromEntries(
      FIELDS.map((field, word) => [field, output.readUInt32BE(index * STATE_BYTES + 4 * word)]),
    ),
  );
}
