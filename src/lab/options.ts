import { isDeepStrictEqual } from 'node:util';
import type { Board, BoardRequest, Limits } from '../contract/types.js';
import { hex } from '../sim/hex.js';
import { type BoardConfig, type BoardOptions, OPTION_KINDS } from '../sim/types.js';
import { unusable } from './errors.js';

export const RUN_LIMITS = { simulatedSeconds: 1800, wallSeconds: 600 } as const satisfies Limits;

export type Hardware = Pick<BoardRequest, keyof BoardOptions>;

const OPTION_NAMES = Object.keys(OPTION_KINDS) as (keyof BoardOptions)[];

function convert(from: Hardware | BoardOptions, address: (value: never) => unknown): object {
  const given = OPTION_NAMES.filter((name) => from[name] !== undefined);
  return Object.fromEntries(
    given.map((name) => [name, OPTION_KINDS[name] === 'address' ? address(from[name] as never) : from[name]]),
  );
}

/** The hardware options that a request gives, as the simulator takes them. */
export function boardOptions(request: Hardware): BoardOptions {
  return convert(request, parseAddress);
}

/** A board's options as the API shows them. */
export function hardwareOf(config: BoardConfig): Pick<Board, keyof BoardOptions> {
  return convert(config, hex) as Pick<Board, keyof BoardOptions>;
}

/** The options with which a board was made. It gets no plug-in that has been loaded since. */
export function recordedOptions(board: Hardware): BoardOptions {
  return { plugins: [], ...boardOptions(board) };
}

export function parseAddress(text: string): number {
  const address = Number(text);
  if (Number.isSafeInteger(address)) return address;
  throw unusable(`No machine has the address ${text}. GET /v1/machines shows the memory maps.`);
}

/** A checkpoint or a replay fixes the hardware. A request may repeat it, but not change it. */
export function requireSameHardware(request: Hardware, fixed: BoardOptions): void {
  for (const [name, value] of Object.entries(boardOptions(request))) {
    if (isDeepStrictEqual(value, fixed[name as keyof BoardOptions])) continue;
    throw unusable(`A checkpoint or a replay fixes "${name}". Leave it out, or start from an image.`);
  }
}

/** Refuses an object that has none of these fields, or several. */
export function requireOneOf<Value extends object>(
  value: Value,
  fields: (keyof Value & string)[],
  of: string,
): void {
  const given = fields.filter((field) => value[field] !== undefined);
  if (given.length === 1) return;
  const quoted = (names: string[]): string[] => names.map((name) => `"${name}"`);
  const has = given.length === 0 ? 'none' : quoted(given).join(' and ');
  throw unusable(`${of} needs exactly one of ${quoted(fields).join(', ')}, but has ${has}.`);
}

/** The fields that have a value, so that spreading them overrides no default. */
export function definedOf<Value extends object>(value: Value | undefined): Partial<Value> {
  return Object.fromEntries(
    Object.entries(value ?? {}).filter(([, each]) => each !== undefined),
  ) as Partial<Value>;
}
