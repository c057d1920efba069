/** The headers of a big-endian SPARC executable, as the System V ABI's chapters 4 and 5 lay them out. */
import { BadInput } from '../errors.js';

export interface ProgramHeader {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly virtualAddress: number;
  readonly physicalAddress: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

export interface SectionHeader {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export interface Elf {
  readonly bytes: Uint8Array;
  readonly wordBytes: 4 | 8;
  readonly entry: number;
  readonly programHeaders: readonly ProgramHeader[];
  readonly sections: readonly SectionHeader[];
}

export const PT_LOAD = 1;
export const PF_X = 1;
export const SHT_SYMTAB = 2;
export const SHT_NOBITS = 8;
export const SHF_ALLOC = 0x2;
export const SHF_EXECINSTR = 0x4;
export const SHF_COMPRESSED = 0x800;

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const EI_CLASS = 4;
const EI_DATA = 5;
const EI_PAD = 9;
const EI_NIDENT = 16;
const ELFCLASS32 = 1;
const ELFCLASS64 = 2;
const ELFDATA2LSB = 1;
const ELFDATA2MSB = 2;
const E_TYPE = 16;
const E_MACHINE = 18;
const E_ENTRY = 24;
const ET_REL = 1;
const ET_EXEC = 2;
const ET_DYN = 3;
const ET_CORE = 4;
const EM_SPARC = 2;
const EM_SPARC32PLUS = 18;
const EM_SPARCV9 = 43;
const PT_INTERP = 3;

const HEADER_BYTES = { 4: 52, 8: 64 };
const PROGRAM_HEADER_BYTES = { 4: 32, 8: 56 };
const SECTION_HEADER_BYTES = { 4: 40, 8: 64 };
const MAX_PROGRAM_HEADERS = 256;
const MAX_SECTION_NAME = 256;

const FOREIGN_MACHINES: Record<number, string> = {
  3: 'i386',
  4: 'Motorola 68000',
  8: 'MIPS',
  20: 'PowerPC',
  21: '64-bit PowerPC',
  22: 'IBM S/390',
  40: 'ARM',
  42: 'SuperH',
  50: 'IA-64',
  62: 'x86-64',
  83: 'AVR',
  87: 'V850',
  92: 'OpenRISC',
  94: 'Xtensa',
  106: 'Blackfin',
  113: 'Nios II',
  138: 'LatticeMico32',
  183: 'AArch64',
  189: 'MicroBlaze',
  223: 'Moxie',
  243: 'RISC-V',
  258: 'LoongArch',
};

/** Whether the bytes start as an ELF file does. */
export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** Reads and checks the headers. Throws `BadInput` unless this is a static SPARC executable. */
export function readElf(bytes: Uint8Array): Elf {
  needBytes(bytes, EI_NIDENT, 'ELF header');
  const wordBytes = bytes[EI_CLASS] === ELFCLASS64 ? 8 : 4;
  needBytes(bytes, HEADER_BYTES[wordBytes], 'ELF header');
  checkKind(bytes);

  const header = new Fields(bytes, E_ENTRY, wordBytes);
  const entry = header.word();
  const programOffset = header.word();
  const sectionOffset = header.word();
  header.u32(); // e_flags
  header.u16(); // e_ehsize
  const programTable = { offset: programOffset, entryBytes: header.u16(), count: header.u16() };
  const sectionTable = { offset: sectionOffset, entryBytes: header.u16(), count: header.u16() };
  const nameSection = header.u16();

  const programHeaders = readProgramHeaders(bytes, wordBytes, programTable);
  if (programHeaders.some(({ type }) => type === PT_INTERP)) {
    throw new BadInput('The image is dynamically linked, and a board has no loader. Link it with -static.');
  }
  const sections = readSections(bytes, wordBytes, sectionTable, nameSection);
  return { bytes, wordBytes, entry, programHeaders, sections };
}

/** A section's bytes as stored, or undefined if the file does not hold them. */
export function sectionBytes(bytes: Uint8Array, section?: SectionHeader): Uint8Array | undefined {
  if (!section || section.type === SHT_NOBITS || section.offset + section.size > bytes.length)
    return undefined;
  return bytes.subarray(section.offset, section.offset + section.size);
}

/** The NUL-terminated string at `offset` of a string table, cut to `limit` bytes. */
export function stringAt(table: Uint8Array, offset: number, limit: number): string {
  const bytes = table.subarray(offset, offset + limit);
  const end = bytes.indexOf(0);
  return utf8.decode(end < 0 ? bytes : bytes.subarray(0, end));
}

const utf8 = new TextDecoder();

export function needBytes(bytes: Uint8Array, end: number, what: string): void {
  if (end <= bytes.length) return;
  throw new BadInput(
    `The image is truncated: it has ${bytes.length} bytes, but needs ${end} to hold its ${what}. ` +
      'Send the whole file.',
  );
}

export function damaged(what: string): BadInput {
  return new BadInput(`The image is a damaged ELF file: ${what}. Build it again.`);
}

function checkKind(bytes: Uint8Array): void {
  const elfClass = bytes[EI_CLASS];
  const data = bytes[EI_DATA];
  if (elfClass !== ELFCLASS32 && elfClass !== ELFCLASS64) throw damaged(`its class is ${elfClass}`);
  if (data !== ELFDATA2LSB && data !== ELFDATA2MSB) throw damaged(`its byte order is ${data}`);

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const machine = view.getUint16(E_MACHINE, data === ELFDATA2LSB);
  if (machine === EM_SPARC32PLUS) {
    throw new BadInput(
      'The image is for SPARC V8+, which mixes V9 instructions into 32-bit code; no board runs that. ' +
        'Compile it with -mcpu=leon3 or -mcpu=v8, and link no V8+ library, such as a Linux libgcc.',
    );
  }
  if (machine !== EM_SPARC && machine !== EM_SPARCV9) {
    if (bytes.subarray(EI_PAD, EI_NIDENT).some((byte) => byte !== 0)) {
      throw new BadInput(
        'The image has lost its zero bytes, as if it was sent as text. With curl, use --data-binary and not -d.',
      );
    }
    const name = FOREIGN_MACHINES[machine] ?? `ELF machine ${machine}`;
    throw new BadInput(`The image is for the ${name} architecture, not SPARC. Build it for a SPARC board.`);
  }
  if (data === ELFDATA2LSB) throw damaged('it is little-endian, and SPARC is big-endian');
  if ((machine === EM_SPARCV9) !== (elfClass === ELFCLASS64)) throw damaged('its class and machine disagree');
  checkType(view.getUint16(E_TYPE));
}

function checkType(type: number): void {
  switch (type) {
    case ET_EXEC:
      return;
    case ET_REL:
      throw new BadInput('The image is a relocatable object file. Link it into an executable first.');
    case ET_DYN:
      throw new BadInput(
        'The image is a dynamic library or a position-independent executable. Link it with -static -no-pie.',
      );
    case ET_CORE:
      throw new BadInput('The image is a core dump. Send the executable instead.');
    default:
      throw damaged(`its type is ${type}`);
  }
}

interface Table {
  offset: number;
  entryBytes: number;
  count: number;
}

function entryOffsets(bytes: Uint8Array, table: Table, minimumBytes: number, what: string): number[] {
  if (table.count === 0 || table.offset === 0) return [];
  if (table.entryBytes < minimumBytes) throw damaged(`its ${what} have ${table.entryBytes} bytes each`);
  needBytes(bytes, table.offset + table.count * table.entryBytes, what);
  return Array.from({ length: table.count }, (_, index) => table.offset + index * table.entryBytes);
}

function readProgramHeaders(bytes: Uint8Array, wordBytes: 4 | 8, table: Table): ProgramHeader[] {
  if (table.count > MAX_PROGRAM_HEADERS) {
    throw new BadInput(
      `The image has ${table.count} program headers; the limit is ${MAX_PROGRAM_HEADERS}. Link it into fewer.`,
    );
  }
  return entryOffsets(bytes, table, PROGRAM_HEADER_BYTES[wordBytes], 'program headers').map((at) => {
    const fields = new Fields(bytes, at, wordBytes);
    const type = fields.u32();
    // ELF64 moves the flags forward, for alignment.
    const earlyFlags = wordBytes === 8 ? fields.u32() : undefined;
    return {
      type,
      offset: fields.word(),
      virtualAddress: fields.word(),
      physicalAddress: fields.word(),
      fileSize: fields.word(),
      memorySize: fields.word(),
      flags: earlyFlags ?? fields.u32(),
    };
  });
}

function readSections(bytes: Uint8Array, wordBytes: 4 | 8, table: Table, names: number): SectionHeader[] {
  const headers = entryOffsets(bytes, table, SECTION_HEADER_BYTES[wordBytes], 'section headers').map((at) => {
    const fields = new Fields(bytes, at, wordBytes);
    return {
      name: '',
      nameOffset: fields.u32(),
      type: fields.u32(),
      flags: fields.word(),
      address: fields.word(),
      offset: fields.word(),
      size: fields.word(),
      link: fields.u32(),
    };
  });
  const strings = sectionBytes(bytes, headers[names]);
  if (strings)
    for (const header of headers) header.name = stringAt(strings, header.nameOffset, MAX_SECTION_NAME);
  return headers;
}

/** Reads a header's fields in order. The caller has checked that they are all there. */
class Fields {
  private readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    private offset: number,
    private readonly wordBytes: 4 | 8,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  u16(): number {
    this.offset += 2;
    return this.view.getUint16(this.offset - 2);
  }

  u32(): number {
    this.offset += 4;
    return this.view.getUint32(this.offset - 4);
  }

  word(): number {
    return this.wordBytes === 4 ? this.u32() : this.u32() * 2 ** 32 + this.u32();
  }
}
