/** The layout of the program's own types (DWARF 5, chapter 5). */
import { DW_AT, DW_OP, DW_TAG } from './constants.js';
import { Cursor, unlessDamaged } from './cursor.js';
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
const BYTE_BITS = 8;

/** `first` counts from the most significant bit of the member's first byte. */
export interface BitField {
  readonly first: number;
  readonly count: number;
}

export interface Member {
  readonly offset: number;
  readonly type: DataType;
  readonly bits?: BitField;
}

/** One image's types. Each is read once, so following a guest's pointers costs no more of the reader's steps. */
export class DataTypes {
  private readonly known = new Map<number, DataType>();

  /** @param complete Finds the definition of a structure or union that a unit only declares. */
  constructor(private readonly complete: (declaration: Entry) => Entry | undefined) {}

  /** Undefined for `void`. Throws `DamagedDebugInfo`. */
  of(named: Entry | undefined): DataType | undefined {
    let entry = named;
    for (let depth = 0; entry && TRANSPARENT_TAGS.includes(entry.tag); depth++) {
      entry = depth < MAX_NESTING ? entry.type : undefined;
    }
    if (!entry) return undefined;
    let type = this.known.get(entry.end);
    if (!type) {
      const definition = entry.attribute(DW_AT.declaration) ? this.complete(entry) : undefined;
      this.known.set(entry.end, (type = new DataType(definition ?? entry, this)));
    }
    return type;
  }
}

/** A type without its typedefs and qualifiers. What damaged debug information cannot tell is undefined. */
export class DataType {
  /** Undefined for arrays and incomplete types. */
  readonly size: number | undefined;
  private readonly members = new Map<string, Member | undefined>();
  private targetType?: { type: DataType | undefined };
  private enumerators?: Map<number | undefined, string | undefined>;

  constructor(
    readonly entry: Entry,
    private readonly types: DataTypes,
  ) {
    const implied = entry.tag === DW_TAG.pointer_type ? entry.unit.addressBytes : undefined;
    this.size = entry.number(DW_AT.byte_size) ?? implied;
  }

  /** What a pointer points to, or what an array holds. */
  get target(): DataType | undefined {
    const { entry, types } = this;
    if (entry.tag !== DW_TAG.pointer_type && entry.tag !== DW_TAG.array_type) return undefined;
    return (this.targetType ??= { type: unlessDamaged(() => types.of(entry.type)) }).type;
  }

  /** By a name, or a path such as `Wait.queue`. Looks into anonymous structures and unions, as C does. */
  member(path: string): Member | undefined {
    if (!this.members.has(path)) {
      const member = unlessDamaged(() => this.follow(path));
      this.members.set(path, member);
    }
    return this.members.get(path);
  }

  /** The name that an enumeration has for a value. */
  enumerator(value: number): string | undefined {
    this.enumerators ??= unlessDamaged(() => {
      const children = [...this.entry.children()].filter(({ tag }) => tag === DW_TAG.enumerator);
      return new Map(children.map((child) => [child.number(DW_AT.const_value), child.name]));
    });
    return this.enumerators?.get(value);
  }

  private follow(path: string): Member | undefined {
    const dot = path.indexOf('.');
    if (dot < 0) return this.find(path, 0);
    const outer = this.member(path.slice(0, dot));
    return outer && within(outer, outer.type.member(path.slice(dot + 1)));
  }

  private find(name: string, depth: number): Member | undefined {
    for (const child of this.entry.children()) {
      if (child.tag !== DW_TAG.member) continue;
      const childName = child.name;
      if (childName !== undefined && childName !== name) continue;
      const member = readMember(child, this.types.of(child.type));
      if (!member) continue;
      if (childName === name) return member;
      const inner = depth < MAX_NESTING ? member.type.find(name, depth + 1) : undefined;
      if (inner) return within(member, inner);
    }
    return undefined;
  }
}

function within(outer: Member, inner: Member | undefined): Member | undefined {
  return inner && { ...inner, offset: outer.offset + inner.offset };
}

function readMember(entry: Entry, type: DataType | undefined): Member | undefined {
  const offset = memberOffset(entry);
  if (!type || offset === undefined) return undefined;
  const count = entry.number(DW_AT.bit_size);
  if (count === undefined) return { offset, type };
  // On a big-endian CPU, the old attribute and the new one both count from the first bit in memory.
  const bit = entry.number(DW_AT.data_bit_offset) ?? entry.number(DW_AT.bit_offset) ?? 0;
  return { offset: offset + Math.floor(bit / BYTE_BITS), type, bits: { first: bit % BYTE_BITS, count } };
}

function memberOffset(member: Entry): number | undefined {
  const location = member.attribute(DW_AT.data_member_location)?.value ?? 0;
  if (typeof location === 'number') return location;
  // DWARF 2 has only the long way to say it.
  const expression = new Cursor(member.unit.sections, location, 0, location.length);
  return expression.u8() === DW_OP.plus_uconst ? expression.uleb() : undefined;
}
