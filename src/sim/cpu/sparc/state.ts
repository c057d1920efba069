/** The slots that every SPARC has. */
import { SlotAllocator, type Slot, type WordType } from '../../engine/instruction-set.js';
import { TYPE_BYTES } from '../../engine/wasm/encoding.js';

/** Every supported implementation has this many register windows. */
export const WINDOWS = 8;
export const BANK_SIZE = 8;
/** The first register number of each bank. */
export const Bank = { globals: 0, outs: 8, locals: 16, ins: 24 } as const;
export const REGISTER_NAMES = [...'goli'].flatMap((bank) =>
  Array.from({ length: BANK_SIZE }, (_, i) => bank + i),
);
export const O7 = 15;
export const I7 = 31;

export const NO_TRAP = 0xffff_ffff;

const SINGLES = 32;
/** The doubles that overlap the singles. */
export const LOWER_DOUBLES = 16;

/**
 * Each window holds its outs and then its locals. Its ins are the outs of its caller's window, so two pointers
 * name the 24 windowed registers and a `save` copies nothing.
 */
export class SparcSlots {
  protected readonly allocator = new SlotAllocator();
  readonly wordBytes: number;
  readonly windowBytes: number;

  readonly pc: Slot;
  readonly npc: Slot;
  readonly y = this.allocator.slot('i32');
  /** The last operation that set the condition codes, and its operands: see condition-codes.ts. */
  readonly ccKind = this.allocator.slot('i32');
  readonly ccA: Slot;
  readonly ccB: Slot;
  readonly outsBase = this.allocator.slot('i32');
  readonly insBase = this.allocator.slot('i32');
  /** Present where there are several sets of globals. */
  readonly globalsBase: Slot | undefined;
  readonly globalsOffset: number;
  readonly windowsOffset: number;
  /** By register number. */
  readonly registers: readonly Slot[];

  /** The FSR less the fields that have slots of their own. */
  readonly fsr = this.allocator.slot('i32');
  readonly aexc = this.allocator.slot('i32');
  readonly cexc = this.allocator.slot('i32');
  /** See fpu/deferred.ts. */
  readonly deferredOperands = [this.allocator.slot('f64'), this.allocator.slot('f64')] as const;
  readonly fcc: readonly Slot[];
  /** The two halves of each double are swapped, so that it is a little-endian value. */
  readonly floatsOffset: number;
  readonly singles: readonly Slot[];
  /** By half the register number. */
  readonly doubles: readonly Slot[];

  /** V9's FPRS.DL and FPRS.DU: the lower and the upper half of the registers have been written. */
  readonly floatsDirty: readonly Slot[];

  /** The level that the interrupt controller presents. */
  readonly interruptLevel = this.allocator.slot('i32');
  /** Scratch space for the operands and results of helpers. */
  readonly busAddress: Slot;
  readonly busData = this.allocator.slot('i64');
  readonly busLow: Slot = { type: 'i32', offset: this.busData.offset };
  readonly busHigh: Slot = { type: 'i32', offset: this.busData.offset + TYPE_BYTES.i32 };
  /** The latest data access that faulted. Its trap is 0 until there is one. */
  readonly faultTrap = this.allocator.slot('i32');
  readonly faultPc: Slot;
  readonly faultAddress: Slot;
  /** The trap that caused error mode, or `NO_TRAP`. */
  readonly errorTrap = this.allocator.slot('i32');

  constructor(
    readonly word: WordType,
    counts: { globalSets: number; doubles: number; fccs: number },
  ) {
    const { allocator } = this;
    this.wordBytes = TYPE_BYTES[word];
    this.windowBytes = 2 * BANK_SIZE * this.wordBytes;
    this.pc = allocator.slot(word);
    this.npc = allocator.slot(word);
    this.ccA = allocator.slot(word);
    this.ccB = allocator.slot(word);
    this.busAddress = allocator.slot(word);
    this.faultPc = allocator.slot(word);
    this.faultAddress = allocator.slot(word);

    this.globalsBase = counts.globalSets > 1 ? allocator.slot('i32') : undefined;
    this.globalsOffset = allocator.array(word, counts.globalSets * BANK_SIZE);
    this.windowsOffset = allocator.array(word, WINDOWS * 2 * BANK_SIZE);
    const bank = (length: number, offset: number, base: Slot | undefined): Slot[] =>
      Array.from({ length }, (_, i) => ({ type: word, offset: offset + i * this.wordBytes, base }));
    this.registers = [
      ...bank(BANK_SIZE, this.globalsOffset, this.globalsBase),
      ...bank(2 * BANK_SIZE, this.windowsOffset, this.outsBase),
      ...bank(BANK_SIZE, this.windowsOffset, this.insBase),
    ];

    this.fcc = Array.from({ length: counts.fccs }, () => allocator.slot('i32'));
    this.floatsDirty = counts.doubles > LOWER_DOUBLES ? [allocator.slot('i32'), allocator.slot('i32')] : [];
    this.floatsOffset = allocator.array('f64', counts.doubles);
    this.doubles = Array.from({ length: counts.doubles }, (_, i) => ({
      type: 'f64',
      offset: this.floatsOffset + i * TYPE_BYTES.f64,
      overlaps: [],
    }));
    this.singles = Array.from({ length: SINGLES }, (_, i) => {
      const double = this.doubles[i >> 1]!;
      const single: Slot = {
        type: 'f32',
        offset: this.floatsOffset + (i ^ 1) * TYPE_BYTES.f32,
        overlaps: [double],
      };
      double.overlaps!.push(single);
      return single;
    });
  }

  get bytes(): number {
    return this.allocator.bytes;
  }

  /** One of the 16 registers that the window at `base` holds, whichever window is current. */
  windowRegister(base: number, index: number): Slot {
    return { type: this.word, offset: this.windowsOffset + base + index * this.wordBytes };
  }
}
