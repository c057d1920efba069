/** An image as the analyses see it: its code, its functions and their sources. */
import { Disassembler } from '../cpu/sparc/disassembler/index.js';
import { printable } from '../debug/printable.js';
import { describeAddress } from '../debug/inspection.js';
import type { InstructionSet } from '../engine/instruction-set.js';
import { INSTRUCTION_BYTES } from '../engine/layout.js';
import { BadInput } from '../errors.js';
import { hex } from '../hex.js';
import { DebugInfo } from '../image/dwarf/debug-info.js';
import { readElf, sectionBytes, SHF_ALLOC, SHF_EXECINSTR } from '../image/elf.js';
import { type Image, type ImageOptions, readImage } from '../image/image.js';
import type { Frame } from '../types.js';
import { MiB } from '../units.js';
import { MAX_CODE_BYTES, MAX_DEBUG_STEPS } from './limits.js';
import { entry, lastAtOrBefore } from './work.js';

/** Bytes of the image, at the address where they run. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly view: DataView;
}

const ELF64_FLAGS = 48;
const EF_SPARC_SUN_US1 = 0x200;
const EF_SPARC_SUN_US3 = 0x800;
const FIRST_ASR_OF_US1 = 16;
const FIRST_ASR_OF_US3 = 24;

export class Program {
  readonly image: Image;
  readonly disassembler: Disassembler;
  readonly debug: DebugInfo;
  /** Both in the order of their addresses. */
  readonly code: Stretch[];
  readonly data: Stretch[];
  readonly wordBytes: 4 | 8;
  private readonly described = new Map<number, Frame[]>();

  constructor(bytes: Uint8Array, options: ImageOptions, isa: InstructionSet) {
    this.image = readImage(bytes, options);
    this.wordBytes = isa.word === 'i64' ? 8 : 4;
    this.disassembler = new Disassembler(
      isa,
      (address) => this.label(address),
      firstUnnamedAsr(this.image, bytes),
    );
    this.debug = new DebugInfo(this.image, MAX_DEBUG_STEPS);
    const sections = this.image.format === 'raw' ? [] : readElf(bytes).sections;
    const stretches = (flags: number): Stretch[] =>
      sections
        .filter((section) => (section.flags & (SHF_ALLOC | SHF_EXECINSTR)) === flags)
        .flatMap((section) => stretch(section.address, sectionBytes(bytes, section)));
    const code = stretches(SHF_ALLOC | SHF_EXECINSTR);
    const loaded = this.image.segments.flatMap((segment) => stretch(segment.address, segment.bytes));
    this.code = inOrder(code.length > 0 ? code : loaded);
    this.data = inOrder(stretches(SHF_ALLOC));
  }

  /** For an analysis that reads all of the code. */
  requireReadable(): void {
    const bytes = this.code.reduce((sum, { start, end }) => sum + end - start, 0);
    if (bytes <= MAX_CODE_BYTES) return;
    throw new BadInput(`The image has more than ${MAX_CODE_BYTES / MiB} MiB of code. Analyse a smaller one.`);
  }

  /** Undefined outside the code. */
  wordAt(address: number): number | undefined {
    const code = this.code[lastAtOrBefore(this.code, address)];
    return code && address + INSTRUCTION_BYTES <= code.end
      ? code.view.getUint32(address - code.start)
      : undefined;
  }

  /** The instructions of the code from `start` up to `end`. */
  *words(start = 0, end = Infinity): Generator<[address: number, word: number]> {
    for (const code of this.code) {
      const first = Math.ceil(Math.max(start, code.start) / INSTRUCTION_BYTES) * INSTRUCTION_BYTES;
      const last = Math.min(end - 1, code.end - INSTRUCTION_BYTES);
      for (let address = first; address <= last; address += INSTRUCTION_BYTES) {
        yield [address, code.view.getUint32(address - code.start)];
      }
    }
  }

  hex(address: number): string {
    return hex(address, 2 * this.wordBytes);
  }

  /** Such as `main+0x1c`. */
  symbolic(address: number): string | null {
    const symbol = this.image.symbols.at(address);
    if (!symbol) return null;
    const offset = address - symbol.address;
    return printable(symbol.name) + (offset > 0 ? `+${hex(offset, 1)}` : '');
  }

  /** An address as objdump writes it. */
  label(address: number): string {
    const digits = BigInt.asUintN(8 * this.wordBytes, BigInt(address)).toString(16);
    const symbolic = this.symbolic(address);
    if (symbolic) return `${digits} <${symbolic}>`;
    return this.image.hasSymbols ? digits : `0x${digits}`;
  }

  /** The function and line of an address, innermost first where functions were inlined. */
  frames(pc: number): Frame[] {
    return entry(this.described, pc, () => describeAddress(this.debug, this.image.symbols, pc, this.hex(pc)));
  }

  /** Takes a symbol, or `0x` and hex digits. */
  addressOf(name: string): number {
    if (/^0x[\da-f]{1,16}$/i.test(name) && Number.isSafeInteger(Number(name))) return Number(name);
    const symbol = this.image.symbols.byName(name);
    if (symbol) return symbol.address;
    const remedy = this.image.hasSymbols ? 'Check its spelling' : 'Use an image that is not stripped';
    throw new BadInput(`The image has no symbol ${JSON.stringify(printable(name))}. ${remedy}.`);
  }
}

/** As objdump does, it names only the registers of the CPU that the file says it is for. */
function firstUnnamedAsr({ format }: Image, bytes: Uint8Array): number | undefined {
  if (format !== 'elf64') return undefined;
  const flags = new DataView(bytes.buffer, bytes.byteOffset).getUint32(ELF64_FLAGS);
  if (flags & EF_SPARC_SUN_US3) return undefined;
  return flags & EF_SPARC_SUN_US1 ? FIRST_ASR_OF_US3 : FIRST_ASR_OF_US1;
}

function stretch(start: number, bytes: Uint8Array | undefined): Stretch[] {
  if (!bytes?.length || !Number.isSafeInteger(start + bytes.length)) return [];
  return [
    { start, end: start + bytes.length, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) },
  ];
}

function inOrder(stretches: Stretch[]): Stretch[] {
  return stretches.sort((a, b) => a.start - b.start);
}
