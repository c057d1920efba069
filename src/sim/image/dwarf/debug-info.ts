/** Questions to an image's DWARF, versions 2 to 5. Each reads only the units that it needs. */
import type { Image } from '../image.js';
import { DW_AT, DW_TAG } from './constants.js';
import { Sections, unlessDamaged } from './cursor.js';
import { type DataType, DataTypes } from './data-type.js';
import { LineTable } from './lines.js';
import { covers, UnitIndex } from './ranges.js';
import { type Entry, type Unit, Units } from './unit.js';

export interface SourceLocation {
  readonly function?: string;
  readonly file?: string;
  readonly line?: number;
}

/** Fields read. A report on an RTEMS image takes about a tenth of this. */
const STEPS_PER_REPORT = 8_000_000;
const MAX_SCOPE_DEPTH = 128;
/** Entries that hold functions but have no addresses of their own. */
const CONTAINER_TAGS: number[] = [DW_TAG.namespace, DW_TAG.module, DW_TAG.class_type];
const SCOPE_TAGS: number[] = [DW_TAG.subprogram, DW_TAG.inlined_subroutine, DW_TAG.lexical_block];

export class DebugInfo {
  readonly units: Units;
  private index?: UnitIndex;
  private readonly lineTables = new Map<Unit, LineTable | undefined>();
  private readonly types = new DataTypes((declaration) => this.findDefinition(declaration));
  private readonly functions = new Map<Unit, Entry[]>();

  /** @param steps All the work that this reader will ever do, in fields read. Then it knows nothing more. */
  constructor(image: Pick<Image, 'section'>, steps = STEPS_PER_REPORT) {
    this.units = new Units(new Sections((name) => image.section(name), steps));
  }

  /** The functions at an address, innermost first: all but the last were inlined. Empty if unknown. */
  locate(address: number): SourceLocation[] {
    const unit = this.unitAt(address);
    if (!unit) return [];
    const lines = this.lineTable(unit);
    const row = unlessDamaged(() => lines?.rowAt(address));
    const place = (file?: number, line?: number): SourceLocation => ({
      file: file === undefined ? undefined : lines?.path(file),
      line: line !== undefined && Number.isSafeInteger(line) && line > 0 ? line : undefined,
    });

    const locations = unlessDamaged(() => {
      let next = place(row?.file, row?.line);
      return this.functionsAt(unit, address).map((entry) => {
        const location = { function: entry.name, ...next };
        next = place(entry.number(DW_AT.call_file), entry.number(DW_AT.call_line));
        return location;
      });
    });
    if (locations?.length) return locations;
    return row ? [place(row.file, row.line)] : [];
  }

  /**
   * The type of a global variable.
   * @param near The address of code that uses it. That unit is tried first, which spares reading all others.
   */
  variableType(name: string, near?: number): DataType | undefined {
    return this.typeOf(DW_TAG.variable, name, near);
  }

  /** The type that a typedef names. */
  namedType(name: string, near?: number): DataType | undefined {
    return this.typeOf(DW_TAG.typedef, name, near);
  }

  private typeOf(tag: number, name: string, near: number | undefined): DataType | undefined {
    const first = near === undefined ? undefined : this.unitAt(near);
    const matches = (entry: Entry): boolean => entry.tag === tag && entry.name === name;
    return unlessDamaged(() => this.types.of(this.findGlobal(first, matches)?.type));
  }

  private unitAt(address: number): Unit | undefined {
    return unlessDamaged(() => (this.index ??= new UnitIndex(this.units)).unitAt(address));
  }

  private lineTable(unit: Unit): LineTable | undefined {
    if (!this.lineTables.has(unit)) {
      const table = unlessDamaged(() => LineTable.of(unit));
      this.lineTables.set(unit, table);
    }
    return this.lineTables.get(unit);
  }

  /** Innermost first. */
  private functionsAt(unit: Unit, address: number): Entry[] {
    let functions = this.functions.get(unit);
    if (!functions) this.functions.set(unit, (functions = [...functionsIn(unit.root)]));
    const chain: Entry[] = [];
    let scope = functions.find((entry) => covers(entry, address));
    for (let depth = 0; scope && depth < MAX_SCOPE_DEPTH; depth++) {
      if (scope.tag !== DW_TAG.lexical_block) chain.unshift(scope);
      scope = innerScope(scope, address);
    }
    return chain;
  }

  private findDefinition(declaration: Entry): Entry | undefined {
    const { tag, name, unit } = declaration;
    return this.findGlobal(
      unit,
      (entry) => entry.tag === tag && !entry.attribute(DW_AT.declaration) && entry.name === name,
    );
  }

  private findGlobal(first: Unit | undefined, matches: (entry: Entry) => boolean): Entry | undefined {
    for (const unit of first ? [first, ...this.units.all] : this.units.all) {
      for (const entry of unit.root.children()) {
        if (matches(entry)) return entry;
      }
    }
    return undefined;
  }
}

function hasCode(entry: Entry): boolean {
  return (entry.attribute(DW_AT.low_pc) ?? entry.attribute(DW_AT.ranges)) !== undefined;
}

function* functionsIn(parent: Entry, depth = 0): Generator<Entry> {
  if (depth >= MAX_SCOPE_DEPTH) return;
  for (const child of parent.children()) {
    if (child.tag === DW_TAG.subprogram && hasCode(child)) yield child.unit.sections.keep(child);
    else if (CONTAINER_TAGS.includes(child.tag)) yield* functionsIn(child, depth + 1);
  }
}

function innerScope(parent: Entry, address: number, depth = 0): Entry | undefined {
  if (depth >= MAX_SCOPE_DEPTH) return undefined;
  for (const child of parent.children()) {
    if (!SCOPE_TAGS.includes(child.tag)) continue;
    if (covers(child, address)) return child;
    // A block that only groups declarations says nothing of its children's addresses.
    const isGrouping = child.tag === DW_TAG.lexical_block && !hasCode(child);
    const inner = isGrouping ? innerScope(child, address, depth + 1) : undefined;
    if (inner) return inner;
  }
  return undefined;
}
