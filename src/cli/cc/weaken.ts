/** Makes the global symbols that a SPARC object file defines weak. It saves running two of binutils for each file. */
import { readFileSync, writeFileSync } from 'node:fs';

const EI_CLASS = 4;
const ELFCLASS64 = 2;
const SHT_SYMTAB = 2;
const SH_TYPE = 4;
const SHN_UNDEF = 0;
const STB_GLOBAL = 1;
const STB_WEAK = 2;
/** A symbol's `st_info` has its binding above its type. */
const BINDING_SHIFT = 4;
const TYPE_MASK = 0xf;
/** V9 declares its use of a global register with a symbol of this type. */
const STT_REGISTER = 13;

/** Offsets of fields, and the sizes of entries. Of a 64-bit field, that of its lower half. */
const LAYOUTS = {
  32: { shoff: 32, shnum: 48, section: 40, offset: 16, size: 20, symbol: 16, info: 12, shndx: 14 },
  64: { shoff: 44, shnum: 60, section: 64, offset: 28, size: 36, symbol: 24, info: 4, shndx: 6 },
};

export function weakenDefinitions(path: string): void {
  const elf = readFileSync(path);
  const layout = LAYOUTS[elf[EI_CLASS] === ELFCLASS64 ? 64 : 32];
  for (let index = 0; index < elf.readUInt16BE(layout.shnum); index++) {
    const section = elf.readUInt32BE(layout.shoff) + index * layout.section;
    if (elf.readUInt32BE(section + SH_TYPE) !== SHT_SYMTAB) continue;
    const first = elf.readUInt32BE(section + layout.offset);
    const end = first + elf.readUInt32BE(section + layout.size);
    for (let symbol = first; symbol < end; symbol += layout.symbol) {
      const info = elf[symbol + layout.info]!;
      const type = info & TYPE_MASK;
      const isDefined = elf.readUInt16BE(symbol + layout.shndx) !== SHN_UNDEF && type !== STT_REGISTER;
      if (isDefined && info >> BINDING_SHIFT === STB_GLOBAL)
        elf[symbol + layout.info] = (STB_WEAK << BINDING_SHIFT) | type;
    }
  }
  writeFileSync(path, elf);
}
