/** The layout of the program's own types (DWARF 5, chapter 5). */
import { DW_AT, DW_OP, DW_TAG } from './constants.js';
import { Cursor } from './cursor.js';
import type { Entry } from './unit.js';

const TRANSPARENT_TAGS: number[] = [
  DW_TAG.typedef,
  DW_TAG.const_type,
  DW_TAG.volatile_type,
  DW_TAG.restrict_type,
  DW_TAG.atomic_type,
];
/** How deep typedefs, or anonymous structures, may nest. */
const MAX_NESTING = 32;

export interface Member {
  readonly offset: number;
  readonly type: DataType;
}

/** Finds the definition of a structure or union that a unit only declares. */
export type Completer = (declaration: Entry) => Entry | undefined;

/** A type without its typedefs and qualifiers. Methods throw `DamagedDebugInfo`. */
export class DataType {
  private constructor(
    readonly entry: Entry,
    private readonly complete: Completer,
  ) {}

  /** Undefined for `void`. */
  static of(named: Entry | undefined, complete: Completer): DataType | undefined {
    let entry = named;
    for (let depth = 0; entry && depth < MAX_NESTING; depth++) {
      if (entry.attribute(DW_AT.declaration)) return new DataType(complete(entry) ?? entry, complete);
      if (!TRANSPARENT_TAGS.includes(entry.tag)) return new DataType(entry, complete);
      entry = entry.type;
    }
    return undefined;
  }

  /** Undefined for arrays and incomplete types. */
  get size(): number | undefined {
    const implied = this.entry.tag === DW_TAG.pointer_type ? this.entry.unit.addressBytes : undefined;
    return this.entry.number(DW_AT.byte_size) ?? implied;
  }

  /** What a pointer points to, or what an array holds. */
  get target(): DataType | undefined {
    const { tag } = this.entry;
    if (tag !== DW_TAG.pointer_type && tag !== DW_TAG.array_type) return undefined;
    return DataType.of(this.entry.type, this.complete);
  }

  /** Looks into anonymous structures and unions, as C does. */
  member(name: string, depth = 0): Member | undefined {
    for (const child of this.entry.children()) {
      if (child.tag !== DW_TAG.member) continue;
      const childName = child.name;
      if (childName !== undefined && childName !== name) continue;
      const type = DataType.of(child.type, this.complete);
      const offset = memberOffset(child);
      if (!type || offset === undefined) continue;
      if (childName === name) return { offset, type };
      const inner = depth < MAX_NESTING ? type.member(name, depth + 1) : undefined;
      if (inner) return { offset: offset + inner.offset, type: inner.type };
    }
    return undefined;
  }
}

function memberOffset(member: Entry): number | undefined {
  const location = member.attribute(DW_AT.data_member_location)?.value ?? 0;
  if (typeof location === 'number') return location;
  // DWARF 2 has only the long way to say it.
  const expression = new Cursor(member.unit.sections, location, 0, location.length);
  return expression.u8() === DW_OP.plus_uconst ? expression.uleb() : undefined;
}
