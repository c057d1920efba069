/**
 * The V9 guest that runs cases one after another, and prints the state that each leaves. One image runs on Open
 * Firmware, where it has a handler for every trap, and as a Linux program, where only window traps may happen.
 *
 * The stack is a ring of frames inside the state. So a case may save and restore as often as it likes, provided
 * that FIX_STACK follows each `save`, and every window that it used is compared.
 */
import { CONSOLE } from '../../../../src/sim/machines/firmware/device-tree.js';
import { assembleRaw, link, V9_BASE } from '../../../support/assemble.js';
import { encodeV9 } from '../../../support/sparc-v9-encoding.js';
import { type Case, DATA, DATA_BYTES, listing, range, repeat, SERVICE, WINDOWS } from '../harness.js';

export const PSTATE = {
  AG: 1,
  IE: 2,
  PRIV: 4,
  AM: 8,
  PEF: 0x10,
  TLE: 0x100,
  CLE: 0x200,
  MG: 0x400,
  IG: 0x800,
};
export const FPRS = { DL: 1, DU: 2, FEF: 4 };
export const STACK_BIAS = 2047;
export const FRAME_BYTES = 128;
export const SOFTINT = { tick: 1, stick: 0x10000 };
export const TRAP = {
  ...{ instructionAccess: 0x08, illegal: 0x10, privilegedOpcode: 0x11, fpDisabled: 0x20, fpIeee: 0x21 },
  ...{ fpOther: 0x22, tagOverflow: 0x23, cleanWindow: 0x24, divisionByZero: 0x28, dataAccess: 0x30 },
  ...{ dataError: 0x32, notAligned: 0x34, privilegedAction: 0x37, interrupt: 0x40, spill: 0x80, fill: 0xc0 },
  software: 0x100,
};

const FRAMES = 16;
const RING_BYTES = FRAMES * FRAME_BYTES;
/** Where a case starts. Its registers are the fields `l0` to `i7`, and its callee's are `frame7.l0` and so on. */
const FIRST_FRAME = 8;
const LOGGED_TRAPS = 4;
/** What the handler logs of a trap. `nested` says which half of the table it came through. */
const LOGGED = ['tt', 'tpc', 'tnpc', 'tstate', 'pstate', 'tl', 'cwp', 'nested'];
const LOG_BYTES = 8 * LOGGED.length;
const SYSCALL = { trap: 0x6d, exit: 1, write: 4 };
const WINDOW_REGISTERS = range(16).map((n) => `${'li'[n >> 3]}${n & 7}`);
const frameField = (frame: number, name: string) => (frame === FIRST_FRAME ? name : `frame${frame}.${name}`);

/** The doublewords of a state, in order. */
export const FIELDS = [
  ...range(DATA_BYTES / 8).map((n) => `data${8 * n}`),
  ...['ccr', 'y', 'asi', 'fprs', 'gsr', 'fsr', 'trapCount', 'trapHash'],
  ...range(16).map((n) => `${'go'[n >> 3]}${n & 7}`),
  ...range(32).map((n) => `d${2 * n}`),
  ...range(LOGGED_TRAPS).flatMap((n) => LOGGED.map((part) => `trap${n}.${part}`)),
  ...range(FRAMES).flatMap((frame) => WINDOW_REGISTERS.map((name) => frameField(frame, name))),
];
const STATE_BYTES = 8 * FIELDS.length;
const at = (field: string) => 8 * FIELDS.indexOf(field);
export const place = (field: string) => `[${DATA} + ${at(field)}]`;

const [TABLE_BYTES, PAGE_BYTES] = [0x8000, 0x2000];
/** The ring is the upper half of 4 KiB, so setting one bit wraps a stack pointer that has left it. */
const RING = V9_BASE + TABLE_BYTES + RING_BYTES;
/** What DATA points at. It is aligned for block transfers. */
export const STATE = RING + RING_BYTES - STATE_BYTES;
const stackPointer = (frame: number) => RING + (frame % FRAMES) * FRAME_BYTES - STACK_BIAS;

export const FIX_STACK = `add %fp, ${STACK_BIAS - FRAME_BYTES}, %sp; or %sp, ${RING_BYTES}, %sp; sub %sp, ${STACK_BIAS}, %sp`;

const onStack = (n: number) => `[%sp + ${STACK_BIAS + 8 * n}]`;
const SPILL = `${repeat(16, (n) => `stx %r${16 + n}, ${onStack(n)}`)}; saved; retry`;
const FILL = `${repeat(16, (n) => `ldx ${onStack(n)}, %r${16 + n}`)}; restored; retry`;

/** The ordinary spill and fill are not logged, as Linux would not show them. */
function trapTable() {
  const entries = (count: number, nested: number) => `ba trap; mov ${nested}, %g7; .skip 24;`.repeat(count);
  return `
    ${entries(TRAP.spill, 0)}
    spill: ${SPILL}; .align 128; ${entries(TRAP.fill - TRAP.spill - 4, 0)}
    fill: ${FILL}; .align 128; ${entries(0x200 - TRAP.fill - 4, 0)}
    ${entries(0x200, 1)}`;
}

const toggle = (bit: number) => `set ${bit << 8}, %g2; rdpr %tstate, %g1; wrpr %g1, %g2, %tstate; done`;
const armTimer = (cycles: number) => `rd %stick, %g1; add %g1, ${cycles}, %g1; wr %g1, %stick_cmpr`;

/** It has globals of its own. It skips an instruction that traps, unless it knows better. */
const trapHandler = (timerCycles?: number) => `
trap:
  set ${STATE}, ${DATA}; rdpr %tt, %g6
  cmp %g6, ${TRAP.software + SERVICE.endCase}; be leave_case; nop
  ldx ${place('trapCount')}, %g1; add %g1, 1, %g2; stx %g2, ${place('trapCount')}
  cmp %g1, ${LOGGED_TRAPS}; bgeu .hash; mulx %g1, ${LOG_BYTES}, %g1; add %g1, ${DATA}, %g1
  ${repeat(LOGGED.length - 1, (n) => `rdpr %${LOGGED[n]}, %g2; stx %g2, [%g1 + ${at(`trap0.${LOGGED[n]}`)}]`)}
  stx %g7, [%g1 + ${at('trap0.nested')}]
.hash:
  ldx ${place('trapHash')}, %g1
  ${repeat(4, (n) => `rdpr %${LOGGED[n]}, %g2; mulx %g1, 1021, %g1; xor %g1, %g2, %g1`)}
  stx %g1, ${place('trapHash')}

  cmp %g6, ${TRAP.software + SERVICE.toggleSupervisor}; be toggle_privilege
  cmp %g6, ${TRAP.software + SERVICE.toggleFpu}; be toggle_fpu
  cmp %g6, ${TRAP.software}; bgeu skip
  cmp %g6, ${TRAP.fill}; bgeu fill
  cmp %g6, ${TRAP.spill}; bgeu spill
  cmp %g6, ${TRAP.interrupt}; bgeu interrupt
  cmp %g6, ${TRAP.cleanWindow}; be clean_window
  cmp %g6, ${TRAP.instructionAccess}; be wild_call
  sub %g6, ${TRAP.fpIeee}, %g1; cmp %g1, 1; bgu skip; nop
  stx %fsr, ${place('data0')}
skip:
  done
toggle_privilege: ${toggle(PSTATE.PRIV)}
toggle_fpu: ${toggle(PSTATE.PEF)}
clean_window:
  rdpr %cleanwin, %g1; inc %g1; wrpr %g1, %cleanwin; retry
wild_call:
  add %o7, 8, %g1; wrpr %g1, %tnpc; done
interrupt:
  mov 1, %g1; sll %g1, %g6, %g1; wr %g1, %clear_softint
  cmp %g6, ${TRAP.interrupt + 14}; bne .served; nop
  set ${SOFTINT.tick | SOFTINT.stick}, %g1; wr %g1, %clear_softint
  ${timerCycles ? armTimer(timerCycles) : ''}
.served:
  retry
leave_case:
  rdpr %tnpc, %g1; rdpr %cwp, %g2
  wrpr 1, %tl; wrpr %g1, %tnpc; set ${(PSTATE.PRIV | PSTATE.PEF) << 8}, %g1; wrpr %g1, %g2, %tstate
  wrpr 0, %wstate; wrpr 0, %pil; wrpr 0, %otherwin; wrpr ${WINDOWS - 1}, %cleanwin
  rdpr %canrestore, %g1; mov ${WINDOWS - 2}, %g2; sub %g2, %g1, %g2; wrpr %g2, %cansave
  mov -1, %g1; wr %g1, %tick_cmpr; wr %g1, %stick_cmpr; wr 0, %softint
  done`;

/** Leaves the firmware's entry in %g1, and goes to `label` under Linux. It changes no flags. */
const unlessFirmware = (label: string) => `set firmware, %g1; ldx [%g1], %g1; brz %g1, ${label}; nop`;

const eachOut = (line: (n: number) => string) => repeat(8, (n) => (n === 6 ? '' : line(n)));

const caseLoop = (timerCycles?: number) => `
end_case:
  ${repeat(8, (n) => `stx %g${n}, ${place(`g${n}`)}; stx %o${n}, ${place(`o${n}`)}`)}
  ${['ccr', 'y', 'asi', 'fprs'].map((name) => `rd %${name}, %g1; stx %g1, ${place(name)}`).join(';')}
  ${unlessFirmware('.left')}; ta ${SERVICE.endCase}
.left:
  wr ${FPRS.FEF}, %fprs; rd %gsr, %g1; stx %g1, ${place('gsr')}; stx %fsr, ${place('fsr')}
  ${repeat(32, (n) => `std %f${2 * n}, ${place(`d${2 * n}`)}`)}
  save; flushw
  ${unlessFirmware('.write')}; set write_cells, %o0; jmpl %g1, %o7; nop; ba,a next_case
.write:
  mov 1, %o0; mov ${DATA}, %o1; mov ${STATE_BYTES}, %o2; mov ${SYSCALL.write}, %g1; ta ${SYSCALL.trap}

next_case:
  set cursor, %g1; ld [%g1], %g2; ld [%g2], %g4; brz %g4, finish; add %g2, 4, %g2; st %g2, [%g1]
  set ${STATE}, ${DATA}; clr %g3
.copy:
  ldx [%g4 + %g3], %g2; cmp %g3, ${STATE_BYTES - 8}; stx %g2, [${DATA} + %g3]; bne .copy; add %g3, 8, %g3
  ${unlessFirmware('.fill')}; wrpr 0, %cwp

  ! Every window is filled from the ring, so that even what a new window inherits is part of the state.
.fill:
  set ${stackPointer(FIRST_FRAME - WINDOWS + 1)}, %fp; ${'restore;'.repeat(WINDOWS)}
  ${eachOut((n) => `ldx ${place(`o${n}`)}, %o${n}`)}
  wr ${FPRS.FEF}, %fprs; ldx ${place('fsr')}, %fsr
  ${repeat(32, (n) => `ldd ${place(`d${2 * n}`)}, %f${2 * n}`)}
  ${['gsr', 'y', 'asi', 'fprs', 'ccr'].map((name) => `ldx ${place(name)}, %g1; wr %g1, %${name}`).join(';')}
  ${unlessFirmware('.enter')}
  ${timerCycles ? armTimer(timerCycles) : ''}
  wrpr ${PSTATE.PRIV | PSTATE.PEF | PSTATE.IE}, %pstate
.enter:
  ${[1, 2, 3, 6, 7].map((n) => `ldx ${place(`g${n}`)}, %g${n}`).join(';')}
  jmp %g4 + ${STATE_BYTES}; ldx ${place('g4')}, %g4

finish:
  ${unlessFirmware('.exit')}; set exit_cells, %o0; jmpl %g1, %o7; nop
.exit:
  clr %o0; mov ${SYSCALL.exit}, %g1; ta ${SYSCALL.trap}`;

const cells = (...values: (number | string)[]) => `.word ${values.map((value) => `0, ${value}`).join(',')}`;
const text = (name: string) => {
  const bytes = Buffer.from(name.padEnd(8, '\0'));
  return `.word ${bytes.readUInt32BE(0)}, ${bytes.readUInt32BE(4)}`;
};

const caseSource = (testCase: Case, index: number) => `
  .align 8
  case${index}: .skip ${STATE_BYTES}
  ${listing(testCase, 'ba,a end_case').replaceAll('@', `.case${index}_`)}`;

const FIXED = Object.fromEntries(
  range(FRAMES).map((frame) => [frameField(frame, 'i6'), stackPointer(frame + 1)]),
);
const DEFAULTS = { fprs: FPRS.FEF, asi: 0x80 };

/** Linux leaves 0 in %o4, where the firmware leaves its entry. */
export function buildGuest(cases: Case[], timerCycles?: number) {
  const source = `
    table: ${trapTable()}
    .skip ${STATE - V9_BASE - TABLE_BYTES}
    state: .skip ${STATE_BYTES}
    firmware: ${cells(0)}
    write_cells: ${cells('.write_name', 3, 1, CONSOLE, STATE, STATE_BYTES, 0)}
    exit_cells: ${cells('.exit_name', 0, 0)}
    .write_name: ${text('write')}; .exit_name: ${text('exit')}
    cursor: .word cases
    cases: .word ${[...cases.map((_, index) => `case${index}`), 0].join(',')}

    .align ${PAGE_BYTES}
    _start:
      set firmware, %g1; brz %o4, next_case; stx %o4, [%g1]
      set table, %g1; wrpr %g1, %tba; ba,a next_case
    ${trapHandler(timerCycles)}
    ${caseLoop(timerCycles)}
    .align ${PAGE_BYTES}
    ${cases.map(caseSource).join('\n')}`;
  const program = assembleRaw(source, V9_BASE, encodeV9);
  cases.forEach((testCase, index) => {
    const state = { ...DEFAULTS, ...testCase.state, ...FIXED };
    const start = program.labels.get(`case${index}`)! - V9_BASE;
    FIELDS.forEach((field, n) =>
      program.bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(state[field] ?? 0)), start + 8 * n),
    );
  });
  return link(program, V9_BASE, 8);
}

/** The states in a guest's output. */
export function readStates(output: Buffer) {
  return range(Math.floor(output.length / STATE_BYTES)).map((index) =>
    Object.fromEntries(
      FIELDS.map((field, n) => [field, output.readBigUInt64BE(index * STATE_BYTES + 8 * n)]),
    ),
  );
}
