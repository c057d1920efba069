/** The vocabulary of what users write about devices, with messages that say what to give instead. */
import * as v from 'valibot';
import { BadField, describeIssue, type FieldPath } from '../errors.js';
import type { Checked, Schema } from './interface.js';

const HEX = /^0x[0-9a-f]{1,16}$/i;
const NAME = /^[A-Za-z][\w-]{0,39}$/;

export const NAME_RULE = 'A name is a letter and up to 39 more letters, digits, "_" and "-".';

/** The names of what every object inherits would be dropped or misread as keys. */
export function isName(name: unknown): name is string {
  return typeof name === 'string' && NAME.test(name) && !(name in Object.prototype) && name !== 'prototype';
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isUnsigned(value: unknown, bits: number): value is number | string {
  const isWhole = typeof value === 'string' ? HEX.test(value) : Number.isSafeInteger(value);
  return isWhole && BigInt(value as number | string) >> BigInt(bits) === 0n;
}

/** A number or a `0x…` string, left as it is. */
export function asGiven(bits: number): v.GenericSchema<unknown, number | string> {
  const message = `Give a whole number of up to ${bits} bits, in decimal or as 0x and hexadecimal digits.`;
  return v.custom<number | string>((value) => isUnsigned(value, bits), message);
}

export function wide(bits: number): v.GenericSchema<unknown, bigint> {
  return v.pipe(
    asGiven(bits),
    v.transform((value) => BigInt(value)),
  );
}

export function unsigned(bits: number): v.GenericSchema<unknown, number> {
  return v.pipe(asGiven(bits), v.transform(Number));
}

export function whole(
  min: number,
  max = Number.MAX_SAFE_INTEGER,
  message?: string,
): v.GenericSchema<unknown, number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  const fits = (value: unknown): boolean =>
    Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max;
  return v.custom<number>(fits, message ?? `Give a whole number ${range}.`);
}

export const yesOrNo = v.boolean('Give true or false.');

/** A mapping with these fields and no others. `also` are those that someone else has taken out. */
export function record<Entries extends v.ObjectEntries>(
  entries: Entries,
  also: readonly string[] = [],
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  const known = [...also, ...Object.keys(entries)].join(', ');
  return v.strictObject(entries, ({ expected }) =>
    expected === 'never' ? `Use only: ${known}.` : `Give a mapping with the fields ${known}.`,
  );
}

/** A mapping from names of the user's choice. */
export function named<Item>(
  item: v.GenericSchema<unknown, Item>,
  max: number,
): v.GenericSchema<unknown, Record<string, Item>> {
  const wrongName = (value: unknown): string | undefined =>
    Object.keys(value as object).find((name) => !isName(name));
  return v.pipe(
    v.custom<Record<string, unknown>>(isMapping, 'Give a mapping from names, not a list or a single value.'),
    v.check((value) => !isMapping(value) || Object.keys(value).length <= max, `Give at most ${max}.`),
    v.check(
      (value) => !isMapping(value) || wrongName(value) === undefined,
      ({ input }) => `${JSON.stringify(wrongName(input)!.slice(0, 60))} cannot be a name. ${NAME_RULE}`,
    ),
    v.record(v.string(), item),
  );
}

export function validate<Value>(schema: Schema<Value>, value: unknown): Checked<Value> {
  const result = schema['~standard'].validate(value);
  if (result instanceof Promise) throw new Error("A plug-in's schemas must be synchronous.");
  return result;
}

/** Gives the value as the schema has it, or throws `BadField`. */
export function checkField<Value>(field: FieldPath, schema: Schema<Value>, value: unknown): Value {
  const result = validate(schema, value);
  if (!result.issues) return result.value;
  const issue = describeIssue(result.issues);
  throw new BadField([...field, ...issue.field], issue.cause);
}

/** The fields that every device has, whatever its kind. */
export const PLACE_FIELDS = ['kind', 'base', 'size', 'irq', 'sharedIrq'];
