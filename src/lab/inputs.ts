/** Inputs as the simulator takes them, and as the API shows and the store keeps them. */
import type { Input as LoggedInput } from '../contract/types.js';
import { hex } from '../sim/hex.js';
import type { Input, Moment, Stimulus } from '../sim/types.js';

export interface StampedInput {
  moment: Moment;
  input: Input;
}

export function toLogged({ moment: { cycle, instructions }, input }: StampedInput): LoggedInput {
  const stamp = { kind: input.kind, cycle, instructions };
  if (input.kind === 'registers') return { ...stamp, cpu: input.cpu, values: input.values };
  if (!('bytes' in input)) return { ...stamp, ...input };
  const base64 = Buffer.from(input.bytes).toString('base64');
  return input.kind === 'memory' ? { ...stamp, address: hex(input.address), base64 } : { ...stamp, base64 };
}

export function fromLogged(logged: LoggedInput): StampedInput {
  const { cycle, instructions, ...fields } = logged;
  const { kind, base64 = '', address, cpu = 0, values = {} } = fields;
  const moment = { cycle, instructions };
  if (kind === 'interrupt' || kind === 'flip' || kind === 'device')
    return { moment, input: fields as Stimulus };
  if (kind === 'registers') return { moment, input: { kind, cpu, values } };
  const bytes = Buffer.from(base64, 'base64');
  return { moment, input: kind === 'memory' ? { kind, address: Number(address), bytes } : { kind, bytes } };
}

/** What an input adds to a log, which has one line of JSON for each. */
export function logBytes(input: LoggedInput): number {
  return JSON.stringify(input).length + 1;
}
