const HEADER_BYTES = 52;
const SEGMENT_HEADER_BYTES = 32;
const SECTION_HEADER_BYTES = 40;
const SYMBOL_BYTES = 16;
const ET_EXEC = 2;
const EM_SPARC = 2;
const PT_LOAD = 1;
const [SHT_PROGBITS, SHT_SYMTAB, SHT_STRTAB] = [1, 2, 3];
const [TEXT_SECTION, STRING_SECTION, SECTION_COUNT] = [1, 3, 4];
const ALL_PERMISSIONS = 7;
const GLOBAL_FUNCTION = 0x12;

function fields(width: number, ...values: number[]) {
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, index) => bytes.writeUIntBE(value, width * index, width));
  return bytes;
}

interface Program {
  base: number;
  entry: number;
  /** A whole number of words. */
  bytes: Uint8Array;
  /** In rising order. Each reaches to the next. */
  symbols: [name: string, address: number][];
}

/** A 32-bit SPARC executable with one segment and a symbol table. */
export function writeElf({ base, entry, bytes, symbols }: Program) {
  let names = '\0';
  const intern = (name: string) => (names += `${name}\0`).length - name.length - 1;
  const [textName, symtabName, strtabName] = ['.text', '.symtab', '.strtab'].map(intern);
  const symtab = Buffer.concat([
    Buffer.alloc(SYMBOL_BYTES),
    ...symbols.flatMap(([name, address], index) => [
      fields(4, intern(name), address, (symbols[index + 1]?.[1] ?? base + bytes.length) - address),
      fields(1, GLOBAL_FUNCTION, 0),
      fields(2, TEXT_SECTION),
    ]),
  ]);

  const sectionsAt = HEADER_BYTES + SEGMENT_HEADER_BYTES;
  const textAt = sectionsAt + SECTION_COUNT * SECTION_HEADER_BYTES;
  const symtabAt = textAt + bytes.length;
  const strtabAt = symtabAt + symtab.length;
  return Buffer.concat([
    Buffer.from('\x7fELF\x01\x02\x01'.padEnd(16, '\0'), 'latin1'),
    fields(2, ET_EXEC, EM_SPARC),
    fields(4, 1, entry, HEADER_BYTES, sectionsAt, 0),
    fields(2, HEADER_BYTES, SEGMENT_HEADER_BYTES, 1, SECTION_HEADER_BYTES, SECTION_COUNT, STRING_SECTION),
    fields(4, PT_LOAD, textAt, base, base, bytes.length, bytes.length, ALL_PERMISSIONS, 4),
    Buffer.alloc(SECTION_HEADER_BYTES),
    fields(4, textName, SHT_PROGBITS, ALL_PERMISSIONS, base, textAt, bytes.length, 0, 0, 4, 0),
    fields(4, symtabName, SHT_SYMTAB, 0, 0, symtabAt, symtab.length, STRING_SECTION, 1, 4, SYMBOL_BYTES),
    fields(4, strtabName, SHT_STRTAB, 0, 0, strtabAt, names.length, 0, 0, 1, 0),
    bytes,
    symtab,
    Buffer.from(names, 'latin1'),
  ]);
}
