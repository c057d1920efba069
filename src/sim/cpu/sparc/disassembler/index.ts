/** The disassembler. It reads the same table as the interpreter and the translator, and writes GNU's syntax. */
import { decode } from '../../../engine/decoder.js';
import type { InstructionSet } from '../../../engine/instruction-set.js';
import { INSTRUCTION_BYTES } from '../../../engine/layout.js';
import { TICC } from '../control.js';
import { format3, matches, type Row } from '../table.js';
import { Fields, G0, I7, O7 } from './fields.js';
import { writeOperands } from './operands.js';
import { ignoredBits, numberedAsr, spell } from './spelling.js';

/** What an instruction does to the flow of control. */
export type Control =
  | 'call'
  | 'return'
  /** To a computed address, as a switch does. */
  | 'jump'
  | 'branch'
  | 'conditional-branch'
  | 'trap-return'
  /** The board carries it out, and may go on anywhere. */
  | 'pseudo';

const UNKNOWN = 'unknown';
const TRAP_RETURNS = ['rett', 'done', 'retry'];
const UNCONDITIONAL = /^f?b[an]$/;

export class Disassembler {
  private readonly isV9: boolean;

  /**
   * @param label Writes the address that a branch or a call leads to.
   * @param firstUnnamedAsr From this one on, V9's ancillary state registers go by their numbers.
   */
  constructor(
    private readonly isa: InstructionSet,
    private readonly label: (address: number) => string = (address) => `0x${address.toString(16)}`,
    private readonly firstUnnamedAsr = Infinity,
  ) {
    this.isV9 = isa.word === 'i64';
  }

  /** `unknown` for a word that is no instruction of this CPU, or has a reserved bit set. */
  text(word: number, pc: number): string {
    const row = this.row(word);
    if (row.mnemonic === UNKNOWN) return UNKNOWN;
    const fields = new Fields(word);
    const { mnemonic, operands } = spell(
      fields,
      numberedAsr(word, row, this.firstUnnamedAsr) ?? row,
      this.isV9,
    );
    const text = writeOperands(operands, fields, (words) => this.label(this.relative(pc, words)));
    const reserved = word & ~(row.mask | fields.read);
    if (reserved && reserved & ~ignoredBits(row)) return UNKNOWN;
    // Only V9 has an ASI register.
    if (!this.isV9 && operands.includes('[address] asi') && fields.isImmediate) return UNKNOWN;
    return text ? `${mnemonic} ${text}` : mnemonic;
  }

  control(word: number): Control | undefined {
    const { mnemonic, operands } = this.row(word);
    if (mnemonic === 'call' || mnemonic === 'pseudo') return mnemonic;
    if (mnemonic === 'jmpl' || mnemonic === 'return') {
      const { rd, rs1 } = new Fields(word);
      if (rd === O7) return 'call';
      return rs1 === O7 || rs1 === I7 ? 'return' : 'jump';
    }
    if (TRAP_RETURNS.includes(mnemonic)) return 'trap-return';
    if (!operands.includes('disp')) return undefined;
    return UNCONDITIONAL.test(mnemonic) ? 'branch' : 'conditional-branch';
  }

  /** Where a branch or a direct call leads. */
  target(word: number, pc: number): number | undefined {
    const words = new Fields(word).displacement(this.row(word).operands.split(' ').at(-1)!);
    return words === undefined ? undefined : this.relative(pc, words);
  }

  /** Whether a call with this in its delay slot gives up the caller's frame, so that it never returns there. */
  makesTailCall(delaySlot: number): boolean {
    const { mnemonic } = this.row(delaySlot);
    return mnemonic === 'restore' || (mnemonic === 'or' && new Fields(delaySlot).rd === O7);
  }

  /** Whether it is a `ta` or another trap instruction. */
  isTrap(word: number): boolean {
    return matches(format3(TICC), word);
  }

  /** The register that a `sethi` sets, and its value. */
  upperPart(word: number): { register: number; value: number } | undefined {
    if (this.row(word).mnemonic !== 'sethi') return undefined;
    const fields = new Fields(word);
    return { register: fields.rd, value: (fields.bits(21, 0) << 10) >>> 0 };
  }

  /** The register and the constant of an instruction that could complete what a `sethi` began. */
  lowerPart(word: number): { register: number; complete(upper: number): number } | undefined {
    const { mnemonic, operands } = this.row(word);
    const fields = new Fields(word);
    const offsets = operands.includes('address') && fields.rs1 !== G0 && fields.simm13 !== 0;
    const adds = mnemonic === 'add' && !(fields.rs1 === fields.rd && fields.simm13 === 1);
    if (!fields.isImmediate || !(mnemonic === 'or' || adds || offsets)) return undefined;
    const { rs1: register, simm13 } = fields;
    return { register, complete: (upper) => (mnemonic === 'or' ? upper | simm13 : upper + simm13) >>> 0 };
  }

  private row(word: number): Row {
    // `defineInstructionSet` keeps every field of a row.
    return decode(this.isa, word) as unknown as Row;
  }

  private relative(pc: number, words: number): number {
    const address = pc + words * INSTRUCTION_BYTES;
    return this.isV9 ? address : address >>> 0;
  }
}
