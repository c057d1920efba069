/** An image's symbols. A lookup by name builds nothing, because every boot makes a few. */
import { type Elf, SHF_ALLOC, SHF_EXECINSTR, SHT_SYMTAB, sectionBytes, stringAt } from './elf.js';

export interface ImageSymbol {
  readonly name: string;
  readonly address: number;
  /** 0 for most labels in assembly code. */
  readonly size: number;
}

export interface SymbolSpan extends ImageSymbol {
  readonly end: number;
  /** A function or a code label, as opposed to a variable. */
  readonly isCode: boolean;
  /** A place in assembly code that only its own file knows. */
  readonly isLocalLabel: boolean;
}

export interface SymbolTable {
  readonly count: number;
  /** A global symbol wins over a local one of the same name. */
  byName(name: string): ImageSymbol | undefined;
  /** The function or object that holds the address, or else the nearest code label before it. */
  at(address: number): ImageSymbol | undefined;
  /** Every symbol that `at` can give, in the order of their addresses. */
  all(): SymbolSpan[];
}

export const NO_SYMBOLS: SymbolTable = {
  count: 0,
  byName: () => undefined,
  at: () => undefined,
  all: () => [],
};

const STT_OBJECT = 1;
const STT_FUNC = 2;
const STB_LOCAL = 0;
const SHN_UNDEF = 0;
const MAX_NAME_BYTES = 1024;
const MAX_SYMBOLS = 500_000;
const LAYOUTS = {
  4: { bytes: 16, value: 4, size: 8, info: 12, section: 14 },
  8: { bytes: 24, value: 8, size: 16, info: 4, section: 6 },
};

interface Entry {
  readonly nameOffset: number;
  readonly address: number;
  readonly size: number;
  readonly global: boolean;
  readonly type: number;
  readonly section: number;
}

interface Span extends Entry {
  readonly end: number;
}

export function readSymbols(elf: Elf): SymbolTable {
  const header = elf.sections.find(({ type }) => type === SHT_SYMTAB);
  const entries = sectionBytes(elf.bytes, header);
  const strings = header && sectionBytes(elf.bytes, elf.sections[header.link]);
  return entries && strings ? new ElfSymbols(elf, entries, strings) : NO_SYMBOLS;
}

class ElfSymbols implements SymbolTable {
  readonly count: number;
  private readonly layout: (typeof LAYOUTS)[4 | 8];
  private readonly entries: DataView;
  private readonly strings: Buffer;
  private spans?: Span[];

  constructor(
    private readonly elf: Elf,
    entries: Uint8Array,
    strings: Uint8Array,
  ) {
    this.layout = LAYOUTS[elf.wordBytes];
    this.count = Math.min(Math.floor(entries.length / this.layout.bytes), MAX_SYMBOLS);
    this.entries = new DataView(entries.buffer, entries.byteOffset, entries.length);
    this.strings = Buffer.from(strings.buffer, strings.byteOffset, strings.length);
  }

  byName(name: string): ImageSymbol | undefined {
    if (name === '' || name.includes('\0')) return undefined;
    const wanted = Buffer.from(`${name}\0`);
    if (!this.strings.includes(wanted)) return undefined;

    let local: Entry | undefined;
    for (let index = 0; index < this.count; index++) {
      if (!this.hasName(index, wanted)) continue;
      const entry = this.entry(index);
      if (entry?.global) return this.symbol(entry);
      local ??= entry;
    }
    return local && this.symbol(local);
  }

  at(address: number): ImageSymbol | undefined {
    const spans = (this.spans ??= this.sortedSpans());
    let low = 0;
    let high = spans.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (spans[middle]!.address <= address) low = middle + 1;
      else high = middle;
    }
    const span = spans[low - 1];
    return span && address < span.end ? this.symbol(span) : undefined;
  }

  all(): SymbolSpan[] {
    const spans = (this.spans ??= this.sortedSpans());
    return spans.map((span, index) => ({
      ...this.symbol(span),
      end: Math.min(span.end, spans[index + 1]?.address ?? Infinity),
      isCode: span.type !== STT_OBJECT && (this.elf.sections[span.section]!.flags & SHF_EXECINSTR) !== 0,
      isLocalLabel: span.size === 0 && span.type !== STT_FUNC && !span.global,
    }));
  }

  private hasName(index: number, wanted: Uint8Array): boolean {
    const offset = this.entries.getUint32(index * this.layout.bytes);
    for (let at = 0; at < wanted.length; at++) {
      if (this.strings[offset + at] !== wanted[at]) return false;
    }
    return true;
  }

  /** Undefined for a symbol that is no address: one that is undefined, a file, a section or thread-local. */
  private entry(index: number): Entry | undefined {
    const at = index * this.layout.bytes;
    const info = this.entries.getUint8(at + this.layout.info);
    const section = this.entries.getUint16(at + this.layout.section);
    const type = info & 0xf;
    if (section === SHN_UNDEF || type > STT_FUNC) return undefined;
    return {
      nameOffset: this.entries.getUint32(at),
      address: this.word(at + this.layout.value),
      size: this.word(at + this.layout.size),
      global: info >> 4 !== STB_LOCAL,
      type,
      section,
    };
  }

  private word(at: number): number {
    return this.elf.wordBytes === 4 ? this.entries.getUint32(at) : Number(this.entries.getBigUint64(at));
  }

  private symbol({ nameOffset, address, size }: Entry): ImageSymbol {
    return { name: stringAt(this.strings, nameOffset, MAX_NAME_BYTES), address, size };
  }

  /** One span an address. A label reaches to the next span, and does not split a function. */
  private sortedSpans(): Span[] {
    const candidates: Span[] = [];
    for (let index = 0; index < this.count; index++) {
      const entry = this.entry(index);
      const section = entry && this.elf.sections[entry.section];
      if (!entry || !section || !(section.flags & SHF_ALLOC)) continue;
      if (entry.size > 0) candidates.push({ ...entry, end: entry.address + entry.size });
      else if (section.flags & SHF_EXECINSTR)
        candidates.push({ ...entry, end: section.address + section.size });
    }
    candidates.sort(
      (a, b) => a.address - b.address || b.size - a.size || Number(b.global) - Number(a.global),
    );

    const spans: Span[] = [];
    for (const span of candidates) {
      const previous = spans.at(-1);
      const covered = previous && span.address < previous.address + Math.max(previous.size, 1);
      if (!covered) spans.push(span);
    }
    return spans;
  }
}
