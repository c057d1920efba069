/** By the size of an address. Linux maps a 64-bit file, so its text starts on a page. */
const CLASSES = {
  4: { elfClass: 1, machine: 2, header: 52, segment: 32, section: 40, symbol: 16, alignment: 4 },
  8: { elfClass: 2, machine: 43, header: 64, segment: 56, section: 64, symbol: 24, alignment: 8192 },
};
const ET_EXEC = 2;
const PT_LOAD = 1;
const [SHT_PROGBITS, SHT_SYMTAB, SHT_STRTAB] = [1, 2, 3];
const [TEXT_SECTION, STRING_SECTION, SECTION_COUNT] = [1, 3, 4];
const ALL_PERMISSIONS = 7;
const GLOBAL_FUNCTION = 0x12;

function fields(width: number, ...values: number[]) {
  const bytes = Buffer.alloc(width * values.length);
  const used = Math.min(width, 6);
  values.forEach((value, index) => bytes.writeUIntBE(value, width * (index + 1) - used, used));
  return bytes;
}

interface Program {
  base: number;
  entry: number;
  /** A whole number of words. */
  bytes: Uint8Array;
  /** In rising order. Each reaches to the next. */
  symbols: [name: string, address: number][];
  wordBytes?: number;
}

/** A SPARC executable with one segment and a symbol table. */
export function writeElf({ base, entry, bytes, symbols, wordBytes = 4 }: Program) {
  const { elfClass, machine, header, segment, section, symbol, alignment } = CLASSES[wordBytes];
  const is64 = wordBytes === 8;
  const words = (...values: number[]) => fields(wordBytes, ...values);

  let names = '\0';
  const intern = (name: string) => (names += `${name}\0`).length - name.length - 1;
  const [textName, symtabName, strtabName] = ['.text', '.symtab', '.strtab'].map(intern);
  const kind = Buffer.concat([fields(1, GLOBAL_FUNCTION, 0), fields(2, TEXT_SECTION)]);
  const symtab = Buffer.concat([
    Buffer.alloc(symbol),
    ...symbols.flatMap(([name, address], index) => {
      const extent = words(address, (symbols[index + 1]?.[1] ?? base + bytes.length) - address);
      return [fields(4, intern(name)), ...(is64 ? [kind, extent] : [extent, kind])];
    }),
  ]);

  const sectionsAt = header + segment;
  const sectionsEnd = sectionsAt + SECTION_COUNT * section;
  const textAt = sectionsEnd + ((base - sectionsEnd) & (alignment - 1));
  const symtabAt = textAt + bytes.length;
  const strtabAt = symtabAt + symtab.length;
  const permissions = fields(4, ALL_PERMISSIONS);
  const placement = words(textAt, base, base, bytes.length, bytes.length);
  return Buffer.concat([
    Buffer.from(`\x7fELF${String.fromCharCode(elfClass)}\x02\x01`.padEnd(16, '\0'), 'latin1'),
    ...[fields(2, ET_EXEC, machine), fields(4, 1), words(entry, header, sectionsAt), fields(4, 0)],
    fields(2, header, segment, 1, section, SECTION_COUNT, STRING_SECTION),
    ...[
      fields(4, PT_LOAD),
      ...(is64 ? [permissions, placement] : [placement, permissions]),
      words(alignment),
    ],
    Buffer.alloc(section),
    ...[fields(4, textName, SHT_PROGBITS), words(ALL_PERMISSIONS, base, textAt, bytes.length)],
    ...[fields(4, 0, 0), words(4, 0)],
    ...[fields(4, symtabName, SHT_SYMTAB), words(0, 0, symtabAt, symtab.length)],
    ...[fields(4, STRING_SECTION, 1), words(4, symbol)],
    ...[fields(4, strtabName, SHT_STRTAB), words(0, 0, strtabAt, names.length)],
    ...[fields(4, 0, 0), words(1, 0)],
    Buffer.alloc(textAt - sectionsEnd),
    bytes,
    symtab,
    Buffer.from(names, 'latin1'),
  ]);
}
