/** Which addresses an entry or a unit covers (DWARF 5, sections 2.17 and 6.1.2). */
import { DW_AT, DW_FORM, DW_LANG_Mips_Assembler, DW_RLE } from './constants.js';
import { unlessDamaged } from './cursor.js';
import type { Entry, Unit, Units } from './unit.js';

export interface Range {
  readonly start: number;
  readonly end: number;
}

/**
 * The linker moves the code that it discards to address 0, which is RAM on some boards. What really lies at
 * 0 is a trap table, and so comes from assembly code.
 */
export function isDiscarded(unit: Unit, start: number): boolean {
  return start === 0 && unit.root.number(DW_AT.language) !== DW_LANG_Mips_Assembler;
}

export function rangeHolds(unit: Unit, { start, end }: Range, address: number): boolean {
  return address >= start && address < end && !isDiscarded(unit, start);
}

export function covers(entry: Entry, address: number): boolean {
  for (const range of rangesOf(entry)) {
    if (rangeHolds(entry.unit, range, address)) return true;
  }
  return false;
}

export function rangesOf(entry: Entry): Iterable<Range> {
  const { unit } = entry;
  const list = entry.attribute(DW_AT.ranges);
  if (list && typeof list.value === 'number') {
    if (unit.version < 5) return oldRangeList(unit, list.value);
    if (list.form !== DW_FORM.rnglistx) return rangeList(unit, list.value);
    const offset = unit.tableItem('.debug_rnglists', DW_AT.rnglists_base, list.value, unit.offsetBytes);
    return rangeList(unit, unit.root.number(DW_AT.rnglists_base)! + offset);
  }
  const start = entry.address(DW_AT.low_pc);
  if (start === undefined) return [];
  return [{ start, end: entry.address(DW_AT.high_pc) ?? start + (entry.number(DW_AT.high_pc) ?? 0) }];
}

function* oldRangeList(unit: Unit, offset: number): Generator<Range> {
  const cursor = unit.sections.open('.debug_ranges', offset);
  const baseSelection = 2 ** (8 * unit.addressBytes) - 1;
  let base = unit.root.address(DW_AT.low_pc) ?? 0;
  for (;;) {
    const start = cursor.unsigned(unit.addressBytes);
    const end = cursor.unsigned(unit.addressBytes);
    if (start === 0 && end === 0) return;
    if (start === baseSelection) base = end;
    else yield { start: base + start, end: base + end };
  }
}

function* rangeList(unit: Unit, offset: number): Generator<Range> {
  const cursor = unit.sections.open('.debug_rnglists', offset);
  const address = (): number => cursor.unsigned(unit.addressBytes);
  const indexed = (): number => unit.indexedAddress(cursor.uleb());
  const withLength = (start: number): Range => ({ start, end: start + cursor.uleb() });
  let base = unit.root.address(DW_AT.low_pc) ?? 0;
  for (;;) {
    switch (cursor.u8()) {
      case DW_RLE.end_of_list:
        return;
      case DW_RLE.base_addressx:
        base = indexed();
        break;
      case DW_RLE.base_address:
        base = address();
        break;
      case DW_RLE.startx_endx:
        yield { start: indexed(), end: indexed() };
        break;
      case DW_RLE.startx_length:
        yield withLength(indexed());
        break;
      case DW_RLE.offset_pair:
        yield { start: base + cursor.uleb(), end: base + cursor.uleb() };
        break;
      case DW_RLE.start_end:
        yield { start: address(), end: address() };
        break;
      case DW_RLE.start_length:
        yield withLength(address());
        break;
      default:
        unit.sections.fail('a range list has an unknown kind of entry');
    }
  }
}

/** Finds the unit for an address: by `.debug_aranges`, and then by the roots of the units that it omits. */
export class UnitIndex {
  private readonly spans: (Range & { readonly unit: Unit })[] = [];
  private readonly unindexed: Set<Unit>;

  constructor(private readonly units: Units) {
    this.unindexed = new Set(units.all);
    unlessDamaged(() => this.readAddressRanges());
  }

  unitAt(address: number): Unit | undefined {
    const indexed = this.search(address);
    if (indexed || this.unindexed.size === 0) return indexed;
    for (const unit of this.unindexed) {
      if (unit.sections.exhausted) break;
      unlessDamaged(() => {
        for (const { start, end } of rangesOf(unit.root)) this.add(unit, start, end);
      });
    }
    this.unindexed.clear();
    return this.search(address);
  }

  private add(unit: Unit, start: number, end: number): void {
    this.spans.push(unit.sections.keep({ start, end, unit }));
  }

  private search(address: number): Unit | undefined {
    this.units.sections.spend(this.spans.length >> 4);
    return this.spans.find((span) => rangeHolds(span.unit, span, address))?.unit;
  }

  private readAddressRanges(): void {
    const cursor = this.units.sections.open('.debug_aranges');
    while (!cursor.done) {
      const setOffset = cursor.offset;
      const { body, offsetBytes } = cursor.lengthPrefixed();
      body.skip(2); // version
      const unit = this.units.holding(body.unsigned(offsetBytes));
      const addressBytes = body.u8();
      body.skip(1); // segment_selector_size
      if (!unit) continue;
      const pairBytes = 2 * addressBytes;
      body.skip(-(body.offset - setOffset) & (pairBytes - 1));
      while (!body.done) {
        const start = body.unsigned(addressBytes);
        const length = body.unsigned(addressBytes);
        if (length > 0) this.add(unit, start, start + length);
      }
      this.unindexed.delete(unit);
    }
  }
}
