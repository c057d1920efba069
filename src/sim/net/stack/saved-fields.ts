/** Fields of the network's saved state. Bytes are arrays while it runs, and base64 in a checkpoint. */
import * as v from 'valibot';
import {
  bytesAsText,
  integer,
  loadState,
  nullable,
  type Field,
  type SavedState,
} from '../../engine/saved-state.js';
import { ByteQueue } from './byte-queue.js';

export const u8 = integer(0, 0xff);
export const u16 = integer(0, 0xffff);
export const mac = integer(0, 2 ** 48 - 1);
/** Simulated nanoseconds. */
export const time = v.pipe(v.number(), v.finite(), v.minValue(0));
/** When it fires, or null if it is off. */
export const timer = nullable(time);

export function bytes(maxBytes: number): v.GenericSchema<string, Uint8Array> {
  return v.pipe(
    bytesAsText(maxBytes),
    v.transform((text): Uint8Array => new Uint8Array(Buffer.from(text, 'base64'))),
  );
}

export function byteQueue(maxBytes: number): v.GenericSchema<string, ByteQueue> {
  return v.pipe(
    bytes(maxBytes),
    v.transform((content) => new ByteQueue(content)),
  );
}

export function upTo<T>(maxLength: number, item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> {
  return v.pipe(v.array(item), v.maxLength(maxLength));
}

export interface Format<T> {
  readonly version: number;
  readonly fields: v.GenericSchema<unknown, T>;
}

function asJson(value: unknown): unknown {
  if (value instanceof ByteQueue) return asJson(value.peek());
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(asJson);
  if (typeof value !== 'object' || value === null) return value;
  // Sorted, so that equal states are equal as text however their objects were built.
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, asJson(item)]));
}

export function save<T>(format: Format<T>, state: T): SavedState {
  return { version: format.version, fields: asJson(state) };
}

export function load<T>(part: string, format: Format<T>, saved: unknown): T {
  return loadState(part, { version: format.version, fields: format.fields as Field<T> }, saved);
}
