/** The firmware's machine code: the trap table and the entry of the client interface. */
import * as v9 from '../../cpu/sparc/v9/state.js';
import { Bank, BANK_SIZE, O7 } from '../../cpu/sparc/state.js';
import { allOf, field, format3, memoryFormat, rdIs, rs1Is, type Pattern } from '../../cpu/sparc/table.js';
import { INSTRUCTION_BYTES } from '../../engine/layout.js';

/** The pseudo-instructions by which the code calls the host. */
export const Call = { clientInterface: 0x100, unexpectedTrap: 0x101 } as const;

export const TRAP_TABLE_BYTES = 2 * v9.NESTED_TABLE_OFFSET;
/** The client interface's entry follows the table. */
export const CLIENT_ENTRY = TRAP_TABLE_BYTES;

const SP = 14;
const L0 = Bank.locals;
const [G1, G2] = [1, 2];
/** Privileged registers, and an ancillary one. */
const [TSTATE, CLEANWIN, FPRS] = [2, 12, 6];
const SETHI_SHIFT = 10;
const REGISTER_BYTES = 8;
const SIMM13_MASK = 0x1fff;
const MINIMUM_FRAME_BYTES = 176;
/** The software trap by which a C library's `setjmp` has the windows flushed. */
const FLUSH_WINDOWS_TRAP = v9.FIRST_TRAP_INSTRUCTION + 3;

function withImmediate(opcode: Pattern, rd: number, rs1: number, immediate: number): number {
  return allOf(opcode, rdIs(rd), rs1Is(rs1), field(13, 13, 1), field(12, 0, immediate & SIMM13_MASK)).match;
}

const pseudo = (number: number): number => format3(0x37, field(15, 7, number)).match;
const RETL = withImmediate(format3(0x38), 0, O7, 8);
const DONE = format3(0x3e, rdIs(0)).match;
const RETRY = format3(0x3e, rdIs(1)).match;
const SAVED = format3(0x31, rdIs(0)).match;
const RESTORED = format3(0x31, rdIs(1)).match;
const [SAVE, RESTORE, FLUSHW] = [format3(0x3c), format3(0x3d), format3(0x2b)];
const [RDASR, RDPR, WRASR, WRPR] = [format3(0x28), format3(0x2a), format3(0x30), format3(0x32)];
const SETHI = allOf(field(31, 30, 0), field(24, 22, 4));
const [ADD, OR, LDX, STX] = [format3(0x00), format3(0x02), memoryFormat(0x0b), memoryFormat(0x0e)];

function twoBanks(first: number, instruction: (register: number, index: number) => number): number[] {
  return Array.from({ length: 2 * BANK_SIZE }, (_, i) => instruction(first + i, i));
}

/** The ABI keeps a window's locals and ins at the start of its frame. */
function moveWindow(opcode: Pattern): number[] {
  return twoBanks(Bank.locals, (register, i) =>
    withImmediate(opcode, register, SP, v9.STACK_BIAS + i * REGISTER_BYTES),
  );
}

const SPILL = [...moveWindow(STX), SAVED, RETRY];
const FILL = [...moveWindow(LDX), RESTORED, RETRY];
const CLEAN = [
  allOf(RDPR, rdIs(L0), rs1Is(CLEANWIN)).match,
  withImmediate(ADD, L0, L0, 1),
  withImmediate(WRPR, CLEANWIN, L0, 0),
  ...twoBanks(Bank.outs, (register) => withImmediate(ADD, register, 0, 0)),
  RETRY,
];
/** `flushw` leaves out the current window, so it runs in one of its own. */
const FLUSH = [withImmediate(SAVE, SP, SP, -MINIMUM_FRAME_BYTES), FLUSHW.match, RESTORE.match, DONE];

/** RTEMS clears PSTATE.PEF at entry, and GCC may move data through the FPU before RTEMS sets it again. */
const ENABLE_FPU = [
  allOf(RDPR, rdIs(G1), rs1Is(TSTATE)).match,
  allOf(SETHI, rdIs(G2), field(21, 0, (v9.Pstate.pef << v9.Tstate.pstate) >> SETHI_SHIFT)).match,
  allOf(OR, rdIs(G1), rs1Is(G1), field(4, 0, G2)).match,
  withImmediate(WRPR, TSTATE, G1, 0),
  allOf(RDASR, rdIs(G1), rs1Is(FPRS)).match,
  withImmediate(OR, G1, G1, v9.FPRS_FEF),
  withImmediate(WRASR, FPRS, G1, 0),
  RETRY,
];

/** It does not depend on where it is loaded. */
export function firmwareCode(): Uint8Array {
  const code = Buffer.alloc(CLIENT_ENTRY + 2 * INSTRUCTION_BYTES);
  const place = (offset: number, words: readonly number[]): void =>
    words.forEach((word, i) => code.writeInt32BE(word, offset + i * INSTRUCTION_BYTES));

  for (const half of [0, v9.NESTED_TABLE_OFFSET]) {
    const install = (type: number, words: readonly number[]): void =>
      place(half + type * v9.TRAP_ENTRY_BYTES, words);
    for (let type = 0; type <= v9.TT_MASK; type++) install(type, [pseudo(Call.unexpectedTrap)]);
    install(v9.Trap.cleanWindow, CLEAN);
    install(FLUSH_WINDOWS_TRAP, FLUSH);
    install(v9.Trap.fpDisabled, ENABLE_FPU);
    for (let type = v9.FIRST_SPILL; type < v9.FIRST_TRAP_INSTRUCTION; type += v9.WINDOW_TRAP_ENTRIES) {
      install(type, type < v9.FIRST_FILL ? SPILL : FILL);
    }
  }
  place(CLIENT_ENTRY, [RETL, pseudo(Call.clientInterface)]);
  return code;
}
