import type { BoardRequest, Limits } from '../contract/types.js';
import type { BoardOptions } from '../sim/types.js';
import { unusable } from './errors.js';

export const RUN_LIMITS = { simulatedSeconds: 1800, wallSeconds: 600 } as const satisfies Limits;

type Hardware = Pick<BoardRequest, keyof BoardOptions>;

/** The hardware options that a request gives, as the simulator takes them. */
export function boardOptions(request: Hardware): BoardOptions {
  const { machine, cpus, ramBytes, clockHz, seed, m5 } = request;
  const loadAddress = request.loadAddress === undefined ? undefined : parseAddress(request.loadAddress);
  const entry = request.entry === undefined ? undefined : parseAddress(request.entry);
  return definedOf({ machine, cpus, ramBytes, clockHz, seed, loadAddress, entry, m5 });
}

export function parseAddress(text: string): number {
  const address = Number(text);
  if (Number.isSafeInteger(address)) return address;
  throw unusable(`No machine has the address ${text}. GET /v1/machines shows the memory maps.`);
}

/** A checkpoint or a replay fixes the hardware. A request may repeat it, but not change it. */
export function requireSameHardware(request: Hardware, fixed: BoardOptions): void {
  for (const [name, value] of Object.entries(boardOptions(request))) {
    if (value === fixed[name as keyof BoardOptions]) continue;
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
