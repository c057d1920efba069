/** An executable, ready to load. Symbols and debug information are read only when asked for. */
import { inflateSync } from 'node:zlib';
import { BadInput } from '../errors.js';
import { hex } from '../hex.js';
import { MiB } from '../units.js';
import {
  damaged,
  type Elf,
  isElf,
  needBytes,
  PF_X,
  type ProgramHeader,
  PT_LOAD,
  readElf,
  sectionBytes,
  SHF_ALLOC,
  SHF_COMPRESSED,
  SHT_NOBITS,
} from './elf.js';
import { NO_SYMBOLS, readSymbols, type SymbolTable } from './symbols.js';

export { isElf };

export interface Segment {
  /** The physical address. */
  readonly address: number;
  /** A view of the file, not a copy. */
  readonly bytes: Uint8Array;
  /** The size in memory. What follows `bytes` is zero. */
  readonly size: number;
}

export interface Note {
  readonly owner: string;
  readonly type: number;
  readonly description: Uint8Array;
}

export interface Image {
  readonly format: 'elf32' | 'elf64' | 'raw';
  /** The whole file. Boards that share it can share what was learnt from it. */
  readonly bytes: Uint8Array;
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** The first note of each note segment. */
  readonly notes: readonly Note[];
  readonly symbols: SymbolTable;
  readonly hasSymbols: boolean;
  readonly hasDebugInfo: boolean;
  /** A section's bytes, unpacked if need be. Undefined if it is absent or unreadable. */
  section(name: string): Uint8Array | undefined;
}

export interface ImageOptions {
  /** Marks the bytes as a raw binary, to be loaded here. */
  readonly loadAddress?: number;
  readonly entry?: number;
}

const INSTRUCTION_BYTES = 4;
const PT_NOTE = 4;
const NOTE_HEADER_BYTES = 12;
const MAX_NOTE_OWNER_BYTES = 64;
const ELFCOMPRESS_ZLIB = 1;
const COMPRESSION_HEADER_BYTES = { 4: 12, 8: 24 };
const MAX_UNPACKED_SECTION_BYTES = 32 * MiB;

const symbolTables = new WeakMap<Uint8Array, SymbolTable>();

/** Throws `BadInput` for anything that a board could not load. */
export function readImage(bytes: Uint8Array, options: ImageOptions = {}): Image {
  if (bytes.length === 0) throw new BadInput('The image is empty. Send a SPARC executable.');
  const image = isElf(bytes) ? elfImage(bytes, options) : rawImage(bytes, options);
  checkAddress('entry point', image.entry);
  if (image.entry % INSTRUCTION_BYTES !== 0) {
    throw new BadInput(
      `The entry point ${hex(image.entry)} is not a multiple of 4. Give the address of an instruction.`,
    );
  }
  return image;
}

function checkAddress(what: string, address: number): void {
  if (Number.isSafeInteger(address) && address >= 0) return;
  throw new BadInput(`The ${what} ${address} is not an address. Give one in the board's memory.`);
}

function rawImage(bytes: Uint8Array, { loadAddress, entry }: ImageOptions): Image {
  if (loadAddress === undefined) {
    throw new BadInput(
      'The image is not an ELF file. Send a SPARC executable, or give a load address if it is a raw binary.',
    );
  }
  checkAddress('load address', loadAddress);
  return {
    format: 'raw',
    bytes,
    entry: entry ?? loadAddress,
    segments: [{ address: loadAddress, bytes, size: bytes.length }],
    notes: [],
    symbols: NO_SYMBOLS,
    hasSymbols: false,
    hasDebugInfo: false,
    section: () => undefined,
  };
}

function elfImage(bytes: Uint8Array, options: ImageOptions): Image {
  const elf = readElf(bytes);
  if (options.loadAddress !== undefined) {
    throw new BadInput('The image is an ELF file, which says where it loads. Leave the load address out.');
  }
  const loads = elf.programHeaders.filter(({ type }) => type === PT_LOAD);
  const segments = loads.map((header) => readSegment(elf, header)).filter(({ size }) => size > 0);
  if (segments.length === 0) {
    throw new BadInput('The image has no loadable segment. Send a linked executable that holds code.');
  }
  // Else a small file could make a loader copy gigabytes.
  if (segments.reduce((sum, segment) => sum + segment.bytes.length, 0) > bytes.length) {
    throw damaged('its segments hold more bytes than the file');
  }
  const symbols = symbolTables.get(bytes) ?? readSymbols(elf);
  symbolTables.set(bytes, symbols);
  return {
    format: elf.wordBytes === 4 ? 'elf32' : 'elf64',
    bytes,
    entry: options.entry ?? physicalEntry(elf, loads),
    segments,
    notes: elf.programHeaders.flatMap((header) => readNote(elf, header) ?? []),
    symbols,
    hasSymbols: symbols.count > 1, // The first entry is always empty.
    hasDebugInfo: elf.sections.some(({ name, size }) => name === '.debug_info' && size > 0),
    section: (name) => readSection(elf, name),
  };
}

function readNote({ bytes }: Elf, { type, offset, fileSize }: ProgramHeader): Note | undefined {
  if (type !== PT_NOTE) return undefined;
  const note = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).subarray(offset, offset + fileSize);
  const ownerBytes = note.length < NOTE_HEADER_BYTES ? 0 : note.readUInt32BE(0);
  if (ownerBytes === 0 || ownerBytes > MAX_NOTE_OWNER_BYTES) return undefined;
  const description = NOTE_HEADER_BYTES + Math.ceil(ownerBytes / 4) * 4;
  return {
    owner: note.toString('latin1', NOTE_HEADER_BYTES, NOTE_HEADER_BYTES + ownerBytes - 1),
    type: note.readUInt32BE(8),
    description: note.subarray(description, description + note.readUInt32BE(4)),
  };
}

function readSegment(elf: Elf, header: ProgramHeader): Segment {
  const { offset, fileSize, memorySize, physicalAddress, virtualAddress } = header;
  if (fileSize > memorySize) throw damaged('a segment is larger in the file than in memory');
  if (fileSize > 0) needBytes(elf.bytes, offset + fileSize, 'segments');
  if (!Number.isSafeInteger(physicalAddress + memorySize)) throw damaged('a segment lies beyond any memory');
  const skip = leadingHeaderBytes(elf, header);
  // Start-up code copies such a segment to its virtual address, and its zeros belong there.
  const size = physicalAddress === virtualAddress ? memorySize : fileSize;
  return {
    address: physicalAddress + skip,
    bytes: elf.bytes.subarray(offset + skip, offset + fileSize),
    size: size - skip,
  };
}

/** Linkers put the file's own headers into the first segment, which then starts below a board's RAM. */
function leadingHeaderBytes(elf: Elf, { offset, fileSize }: ProgramHeader): number {
  if (offset !== 0 || elf.sections.length === 0) return 0;
  return elf.sections
    .filter(({ flags, type, size }) => flags & SHF_ALLOC && type !== SHT_NOBITS && size > 0)
    .reduce((first, section) => Math.min(first, section.offset), fileSize);
}

function physicalEntry({ entry }: Elf, loads: readonly ProgramHeader[]): number {
  const home = loads.find(
    ({ flags, virtualAddress, fileSize }) =>
      flags & PF_X && entry >= virtualAddress && entry < virtualAddress + fileSize,
  );
  return home ? entry - home.virtualAddress + home.physicalAddress : entry;
}

function readSection(elf: Elf, name: string): Uint8Array | undefined {
  const header = elf.sections.find((section) => section.name === name);
  const stored = sectionBytes(elf.bytes, header);
  if (!header || !stored || !(header.flags & SHF_COMPRESSED)) return stored;
  try {
    if (new DataView(stored.buffer, stored.byteOffset).getUint32(0) !== ELFCOMPRESS_ZLIB) return undefined;
    const packed = stored.subarray(COMPRESSION_HEADER_BYTES[elf.wordBytes]);
    return inflateSync(packed, { maxOutputLength: MAX_UNPACKED_SECTION_BYTES });
  } catch {
    return undefined; // Damaged debug information costs detail, not the run.
  }
}
