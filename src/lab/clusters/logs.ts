/** The logs of a cluster that are lines of JSON: its inputs and its syslog. */
import * as v from 'valibot';
import { count, fields, flag, integer } from '../../sim/engine/saved-state.js';
import { forwardInput } from '../../sim/net/gateway/forward-input.js';
import type { SyslogEntry } from '../../sim/net/gateway/types.js';
import { damaged } from '../checkpoints/blobs.js';
import type { StampedClusterInput } from './protocol.js';

const LINE_FEED = 0x0a;

const stamp = { simulatedNs: count };
const number = v.optional(v.number());
const inputSchema = v.variant('kind', [
  fields({
    ...stamp,
    kind: v.literal('link'),
    board: count,
    change: fields({ up: v.optional(flag), latencyNs: number, loss: number, reorder: number }),
  }),
  fields({ ...stamp, kind: v.literal('file'), name: v.string(), base64: v.nullable(v.string()) }),
  fields({ ...stamp, kind: v.literal('forward'), event: forwardInput }),
]);

export function lineOf(entry: object): Buffer {
  return Buffer.from(`${JSON.stringify(entry)}\n`);
}

/** Each whole line without its line feed. */
export function* linesOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0, end; (end = bytes.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
    yield bytes.subarray(start, end);
  }
}

/** Gives the entry as it was written, so that writing it again gives the same line. */
function parseLine<Entry>(schema: v.GenericSchema<Entry>, line: Buffer): Entry | undefined {
  try {
    const entry: unknown = JSON.parse(line.toString());
    return v.is(schema, entry) ? entry : undefined;
  } catch {
    return undefined;
  }
}

export function decodeInputs(log: Buffer): StampedClusterInput[] {
  const inputs: StampedClusterInput[] = [];
  for (const line of linesOf(log)) {
    const input = parseLine<StampedClusterInput>(inputSchema, line);
    if (!input || input.simulatedNs < (inputs.at(-1)?.simulatedNs ?? 0)) {
      throw damaged(`entry ${inputs.length} of its cluster's input log is wrong`);
    }
    inputs.push(input);
  }
  return inputs;
}

export function parseSyslogLine(line: Buffer, boards: number): SyslogEntry | undefined {
  const text = v.string();
  const board = integer(0, boards - 1);
  return parseLine(
    fields({ ...stamp, board, address: text, facility: count, severity: count, message: text }),
    line,
  );
}
