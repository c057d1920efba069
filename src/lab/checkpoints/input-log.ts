/** A checkpoint's input log: one line of JSON for each input. */
import * as v from 'valibot';
import type { Input } from '../../contract/types.js';
import { STIMULUS } from '../../sim/extensions/stimulus-schema.js';
import { damaged } from './blobs.js';

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const hex = v.pipe(v.string(), v.regex(/^0x[0-9a-f]{1,16}$/i));
const base64 = v.pipe(v.string(), v.regex(/^[A-Za-z0-9+/]*={0,2}$/));
const stamp = { cycle: count, instructions: count };
const inputSchema = v.variant('kind', [
  v.strictObject({ kind: v.picklist(['console', 'readfile']), ...stamp, base64 }),
  v.strictObject({ kind: v.literal('memory'), ...stamp, address: hex, base64 }),
  v.strictObject({ kind: v.literal('registers'), ...stamp, cpu: count, values: v.record(v.string(), hex) }),
]);

export function encodeInputLog(inputs: Iterable<Input>): Buffer {
  return Buffer.from(Array.from(inputs, (input) => `${JSON.stringify(input)}\n`).join(''));
}

export function decodeInputLog(pieces: Uint8Array[]): Input[] {
  const text = Buffer.concat(pieces).toString();
  const inputs: Input[] = [];
  for (const [line] of text.matchAll(/[^\n]+/g)) {
    const input = parseLine(line);
    const before = inputs.at(-1) ?? { cycle: 0, instructions: 0 };
    if (!input || input.cycle < before.cycle || input.instructions < before.instructions) {
      throw damaged(`entry ${inputs.length} of its input log is wrong`);
    }
    inputs.push(input);
  }
  return inputs;
}

function parseLine(line: string): Input | undefined {
  try {
    const logged = JSON.parse(line);
    const { cycle, instructions, ...fields } = logged;
    if (!v.is(STIMULUS, fields)) return v.parse(inputSchema, logged);
    return { ...v.parse(v.object(stamp), { cycle, instructions }), ...v.parse(STIMULUS, fields) };
  } catch {
    return undefined;
  }
}
