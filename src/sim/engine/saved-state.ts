/** The vocabulary in which each part of a board declares the fields that a checkpoint holds. */
import * as v from 'valibot';
import { BadInput } from '../errors.js';

export type Field<T> = v.GenericSchema<T>;

export function integer(min: number, max: number): Field<number> {
  return v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));
}

export const u32 = integer(0, 0xffff_ffff);
/** A cycle or instruction count. */
export const count = integer(0, Number.MAX_SAFE_INTEGER);
export const flag = v.boolean();
export const fields = v.strictObject;
export const nullable = v.nullable;

/** Up to 64 bits, as `0x…`. */
export const hexWord: Field<string> = v.pipe(v.string(), v.regex(/^0x[0-9a-f]{1,16}$/));

/** Bytes in base64. */
export function bytesAsText(maxBytes: number): Field<string> {
  return v.pipe(v.string(), v.maxLength(Math.ceil(maxBytes / 3) * 4), v.regex(/^[A-Za-z0-9+/]*={0,2}$/));
}

export function list<T>(item: Field<T>, minLength: number, maxLength = minLength): Field<T[]> {
  return v.pipe(v.array(item), v.minLength(minLength), v.maxLength(maxLength));
}

/** A versioned list of fields. */
export interface StateFormat<T> {
  readonly version: number;
  readonly fields: Field<T>;
}

export interface SavedState {
  version: number;
  fields: unknown;
}

export function saveState<T>(format: StateFormat<T>, state: T): SavedState {
  return { version: format.version, fields: structuredClone(state) };
}

/** Checks data from a checkpoint, which anyone may have written. `part` names its owner in errors. */
export function checkSaved<T>(part: string, field: Field<T>, saved: unknown): T {
  const result = v.safeParse(field, saved, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = [part, v.getDotPath(issue)].filter(Boolean).join('.');
  throw new BadInput(`The checkpoint is damaged at ${place}: ${issue.message}. Export it again.`);
}

export function loadState<T>(part: string, format: StateFormat<T>, saved: unknown): T {
  const { version, fields: data } = checkSaved(part, fields({ version: count, fields: v.unknown() }), saved);
  if (version !== format.version) {
    throw new BadInput(
      `The checkpoint has version ${version} of ${part}, and this flatsat reads version ${format.version}. ` +
        'Restore it with the release that wrote it, or a later one.',
    );
  }
  return checkSaved(part, format.fields, data);
}
