/** Attribute values as they are stored (DWARF 5, section 7.5.6). */
import { DW_FORM } from './constants.js';
import type { Cursor } from './cursor.js';

export interface Encoding {
  readonly version: number;
  readonly offsetBytes: 4 | 8;
  readonly addressBytes: number;
}

/** A value, not yet looked up: a string is an offset or an index, as is a reference. */
export interface Attribute {
  readonly form: number;
  readonly value: number | Uint8Array;
}

export function readAttribute(cursor: Cursor, declaredForm: number, encoding: Encoding): Attribute {
  const form = declaredForm === DW_FORM.indirect ? cursor.uleb() : declaredForm;
  return { form, value: readValue(cursor, form, encoding) };
}

/** The text of a string that needs no unit's tables. `home` is the cursor that the attribute came from. */
export function directString({ form, value }: Attribute, home: Cursor): string | undefined {
  if (typeof value !== 'number') return undefined;
  switch (form) {
    case DW_FORM.string:
      return home.at(value).string();
    case DW_FORM.strp:
      return home.sections.open('.debug_str', value).string();
    case DW_FORM.line_strp:
      return home.sections.open('.debug_line_str', value).string();
    default:
      return undefined;
  }
}

function readValue(cursor: Cursor, form: number, encoding: Encoding): number | Uint8Array {
  switch (form) {
    case DW_FORM.flag_present:
      return 1;
    case DW_FORM.data1:
    case DW_FORM.ref1:
    case DW_FORM.flag:
    case DW_FORM.strx1:
    case DW_FORM.addrx1:
      return cursor.u8();
    case DW_FORM.data2:
    case DW_FORM.ref2:
    case DW_FORM.strx2:
    case DW_FORM.addrx2:
      return cursor.unsigned(2);
    case DW_FORM.strx3:
    case DW_FORM.addrx3:
      return cursor.unsigned(3);
    case DW_FORM.data4:
    case DW_FORM.ref4:
    case DW_FORM.ref_sup4:
    case DW_FORM.strx4:
    case DW_FORM.addrx4:
      return cursor.unsigned(4);
    case DW_FORM.data8:
    case DW_FORM.ref8:
    case DW_FORM.ref_sig8:
    case DW_FORM.ref_sup8:
      return cursor.unsigned(8);
    case DW_FORM.udata:
    case DW_FORM.ref_udata:
    case DW_FORM.strx:
    case DW_FORM.addrx:
    case DW_FORM.loclistx:
    case DW_FORM.rnglistx:
      return cursor.uleb();
    case DW_FORM.sdata:
      return cursor.sleb();
    case DW_FORM.addr:
      return cursor.unsigned(encoding.addressBytes);
    case DW_FORM.ref_addr:
      return cursor.unsigned(encoding.version === 2 ? encoding.addressBytes : encoding.offsetBytes);
    case DW_FORM.strp:
    case DW_FORM.line_strp:
    case DW_FORM.strp_sup:
    case DW_FORM.sec_offset:
    case DW_FORM.GNU_ref_alt:
    case DW_FORM.GNU_strp_alt:
      return cursor.unsigned(encoding.offsetBytes);
    case DW_FORM.string:
      return cursor.skipString();
    case DW_FORM.block1:
      return cursor.block(cursor.u8());
    case DW_FORM.block2:
      return cursor.block(cursor.unsigned(2));
    case DW_FORM.block4:
      return cursor.block(cursor.unsigned(4));
    case DW_FORM.block:
    case DW_FORM.exprloc:
      return cursor.block(cursor.uleb());
    case DW_FORM.data16:
      return cursor.block(16);
    default:
      return cursor.sections.fail(`form ${form} is unknown`);
  }
}
