/** The units of `.debug_info` and their entries (DIEs). An entry is decoded when visited, and not kept. */
import { DW_AT, DW_FORM, DW_UT } from './constants.js';
import { type Cursor, type Sections, unlessDamaged } from './cursor.js';
import { type Attribute, directString, type Encoding, readAttribute } from './forms.js';

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly { name: number; form: number; constant?: number }[];
}

const MAX_UNITS = 100_000;
/** How far a chain of abstract origins and specifications is followed. */
const MAX_ORIGIN_LINKS = 8;
const SIGNATURE_BYTES = 8;
const LOCAL_REFERENCES: number[] = [
  DW_FORM.ref1,
  DW_FORM.ref2,
  DW_FORM.ref4,
  DW_FORM.ref8,
  DW_FORM.ref_udata,
];
const STRING_INDEXES: number[] = [DW_FORM.strx, DW_FORM.strx1, DW_FORM.strx2, DW_FORM.strx3, DW_FORM.strx4];
const ADDRESS_INDEXES: number[] = [
  DW_FORM.addrx,
  DW_FORM.addrx1,
  DW_FORM.addrx2,
  DW_FORM.addrx3,
  DW_FORM.addrx4,
];

/** Every unit's header, up to the first that is damaged. */
export class Units {
  readonly all: Unit[] = [];

  constructor(readonly sections: Sections) {
    const cursor = sections.open('.debug_info');
    unlessDamaged(() => {
      while (!cursor.done && this.all.length < MAX_UNITS) this.all.push(new Unit(this, cursor));
    });
  }

  /** The unit that holds an offset into `.debug_info`. */
  holding(offset: number): Unit | undefined {
    let low = 0;
    let high = this.all.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.all[middle]!.body.end <= offset) low = middle + 1;
      else high = middle;
    }
    return this.all[low];
  }
}

export class Unit implements Encoding {
  readonly sections: Sections;
  readonly offset: number;
  readonly version: number;
  readonly offsetBytes: 4 | 8;
  readonly addressBytes: number;
  /** Stays at the first entry. */
  readonly body: Cursor;
  /** Stays at the first abbreviation that has not been needed yet. */
  private readonly abbreviationTable: Cursor;
  private readonly abbreviations = new Map<number, Abbreviation>();
  private rootEntry?: Entry;

  /** Reads the header, and leaves `cursor` at the next unit. */
  constructor(
    readonly units: Units,
    cursor: Cursor,
  ) {
    this.sections = cursor.sections;
    this.offset = cursor.offset;
    const { body, offsetBytes } = cursor.lengthPrefixed();
    this.body = body;
    this.offsetBytes = offsetBytes;
    this.version = body.unsigned(2);
    if (this.version < 5) {
      this.abbreviationTable = this.sections.open('.debug_abbrev', body.unsigned(offsetBytes));
      this.addressBytes = body.u8();
      return;
    }
    const type = body.u8();
    this.addressBytes = body.u8();
    this.abbreviationTable = this.sections.open('.debug_abbrev', body.unsigned(offsetBytes));
    if (type === DW_UT.type) body.skip(SIGNATURE_BYTES + offsetBytes);
    if (type === DW_UT.skeleton) body.skip(SIGNATURE_BYTES);
  }

  get root(): Entry {
    if (this.version < 2 || this.version > 5) this.sections.fail(`version ${this.version} is unknown`);
    return (this.rootEntry ??= this.entryAt(this.body.offset));
  }

  entryAt(offset: number): Entry {
    return this.readEntry(this.body.at(offset)) ?? this.sections.fail('an entry is missing');
  }

  /** Undefined for the mark that ends a list of children. */
  readEntry(cursor: Cursor): Entry | undefined {
    const code = cursor.uleb();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviation(code);
    this.sections.spend(abbreviation.attributes.length);
    const values = abbreviation.attributes.map(({ form, constant }) =>
      constant === undefined ? readAttribute(cursor, form, this) : { form, value: constant },
    );
    return new Entry(this, abbreviation, values, cursor.offset);
  }

  /** An item of the unit's part of `.debug_addr`. */
  indexedAddress(index: number): number {
    return this.tableItem('.debug_addr', DW_AT.addr_base, index, this.addressBytes);
  }

  /** An item of a table whose start is an attribute of the root. */
  tableItem(section: string, baseAttribute: number, index: number, size: number): number {
    const base = this.root.number(baseAttribute) ?? this.sections.fail(`${section} has no base`);
    return this.sections.open(section, base + index * size).unsigned(size);
  }

  private abbreviation(code: number): Abbreviation {
    let found = this.abbreviations.get(code);
    while (!found) {
      const cursor = this.abbreviationTable.at(this.abbreviationTable.offset);
      const nextCode = cursor.uleb() || this.sections.fail(`abbreviation ${code} is missing`);
      this.abbreviations.set(nextCode, readAbbreviation(cursor));
      this.abbreviationTable.offset = cursor.offset;
      found = this.abbreviations.get(code);
    }
    return found;
  }
}

function readAbbreviation(cursor: Cursor): Abbreviation {
  const tag = cursor.uleb();
  const hasChildren = cursor.u8() !== 0;
  const attributes = [];
  for (;;) {
    const name = cursor.uleb();
    const form = cursor.uleb();
    if (name === 0 && form === 0) return cursor.sections.keep({ tag, hasChildren, attributes });
    const constant = form === DW_FORM.implicit_const ? cursor.sleb() : undefined;
    attributes.push(cursor.sections.keep({ name, form, constant }));
  }
}

/** A debugging information entry. Each getter gives undefined for an attribute that is absent or of another class. */
export class Entry {
  constructor(
    readonly unit: Unit,
    private readonly abbreviation: Abbreviation,
    private readonly values: readonly Attribute[],
    /** Where the first child, or else the next sibling, begins. No two entries share it. */
    readonly end: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  /** Its own name, or that of the declaration or abstract instance that it completes. */
  get name(): string | undefined {
    return this.ownerOf(DW_AT.name)?.string(DW_AT.name);
  }

  get type(): Entry | undefined {
    return this.ownerOf(DW_AT.type)?.reference(DW_AT.type);
  }

  attribute(name: number): Attribute | undefined {
    this.unit.sections.spend(1 + (this.values.length >> 4));
    return this.values[this.abbreviation.attributes.findIndex((attribute) => attribute.name === name)];
  }

  number(name: number): number | undefined {
    const value = this.attribute(name)?.value;
    return typeof value === 'number' ? value : undefined;
  }

  address(name: number): number | undefined {
    const { form, value } = this.attribute(name) ?? {};
    if (form === undefined || typeof value !== 'number') return undefined;
    if (form === DW_FORM.addr) return value;
    return ADDRESS_INDEXES.includes(form) ? this.unit.indexedAddress(value) : undefined;
  }

  string(name: number): string | undefined {
    const { unit } = this;
    const attribute = this.attribute(name);
    if (!attribute || typeof attribute.value !== 'number') return undefined;
    if (!STRING_INDEXES.includes(attribute.form)) return directString(attribute, unit.body);
    const offset = unit.tableItem(
      '.debug_str_offsets',
      DW_AT.str_offsets_base,
      attribute.value,
      unit.offsetBytes,
    );
    return unit.sections.open('.debug_str', offset).string();
  }

  reference(name: number): Entry | undefined {
    const { form, value } = this.attribute(name) ?? {};
    if (form === undefined || typeof value !== 'number') return undefined;
    if (LOCAL_REFERENCES.includes(form)) return this.unit.entryAt(this.unit.offset + value);
    return form === DW_FORM.ref_addr ? this.unit.units.holding(value)?.entryAt(value) : undefined;
  }

  *children(): Generator<Entry> {
    if (!this.abbreviation.hasChildren) return;
    const cursor = this.unit.body.at(this.end);
    while (!cursor.done) {
      const child = this.unit.readEntry(cursor);
      if (!child) return;
      yield child;
      if (child.abbreviation.hasChildren) child.skipChildren(cursor);
    }
  }

  private skipChildren(cursor: Cursor): void {
    const sibling = this.unit.offset + (this.number(DW_AT.sibling) ?? 0);
    if (sibling > cursor.offset && sibling <= cursor.end) {
      cursor.offset = sibling;
      return;
    }
    for (let depth = 1; depth > 0;) {
      const entry = this.unit.readEntry(cursor);
      if (!entry) depth--;
      else if (entry.abbreviation.hasChildren) depth++;
    }
  }

  private ownerOf(name: number, links = MAX_ORIGIN_LINKS): Entry | undefined {
    if (this.attribute(name)) return this;
    if (links === 0) return undefined;
    const origin = this.reference(DW_AT.abstract_origin) ?? this.reference(DW_AT.specification);
    return origin?.ownerOf(name, links - 1);
  }
}
