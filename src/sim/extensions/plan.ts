/** Holds what a user adds to a machine to that machine, and lists the parts that come of it. */
import * as v from 'valibot';
import type { DeviceModel } from '../engine/device.js';
import type { AddressRange } from '../engine/layout.js';
import { BadField, type FieldPath, placed, quoted } from '../errors.js';
import { hex } from '../hex.js';
import type { Machine } from '../machines/machine.js';
import type { BoardConfig, BoardOptions } from '../types.js';
import * as field from './fields.js';
import type { DeviceType, PartType, Place } from './interface.js';
import { m5 } from './m5.js';
import { deviceKinds, loadedPlugins } from './plugins.js';

export const MAX_DEVICES = 32;
export const M5 = 'm5';
/** The owner of the stimuli, and the source of the warnings that are no part's. */
export const BOARD = 'board';

const LAST_STANDARD_LINE = 15;
const LAST_EXTENDED_LINE = 31;
/** An APB bridge answers for the slots that no device has taken, up to its plug-and-play records. */
const APB_RECORDS_OFFSET = 0xf_f000;
const ALIGNMENT = 4;
const NO_OPTIONS = field.record({}, field.PLACE_FIELDS);
const NOWHERE: Place = { base: undefined, size: 0, irq: undefined };

export interface PlannedPart extends Place {
  readonly name: string;
  /** Undefined for an instruction set. */
  readonly kind: string | undefined;
  readonly type: PartType;
  readonly options: unknown;
}

interface Occupant extends AddressRange {
  readonly name: string;
  readonly irqs?: readonly number[];
}

const SPECS = field.named(
  v.custom<Record<string, unknown>>(field.isMapping, 'Give a mapping that has a kind.'),
  MAX_DEVICES,
);

/** The options of this folder as a configuration has them. By default a board has every instruction set. */
export function extensionOptions({ devices, initParam, plugins }: BoardOptions): BoardOptions {
  const chosen = plugins ?? [...loadedPlugins.values()].filter((p) => p.instructionSet).map((p) => p.name);
  return {
    ...(devices !== undefined && { devices }),
    ...(initParam !== undefined && { initParam }),
    ...(chosen.length > 0 && { plugins: chosen.toSorted() }),
  };
}

/** The highest interrupt line. The lowest is 1. */
export function lastLine(machine: Machine, config: BoardConfig): number {
  const isExtended = Object.values(machine.devices(config)).some(({ kind }) => kind === 'irqmp');
  return isExtended ? LAST_EXTENDED_LINE : LAST_STANDARD_LINE;
}

/** Throws `BadField`. `shared` is a cluster's memory. */
export function planParts(machine: Machine, config: BoardConfig, shared?: AddressRange): PlannedPart[] {
  const parts = instructionSets(config);
  if (config.devices === undefined) return parts;
  const occupants = builtIn(machine, config);
  if (shared) occupants.push({ name: "the cluster's shared memory", base: shared.base, size: shared.size });
  for (const [name, spec] of Object.entries(field.checkField(['devices'], SPECS, config.devices))) {
    if ([M5, BOARD, ...[...occupants, ...parts].map((other) => other.name)].includes(name)) {
      throw new BadField(['devices', name], `This name is taken on ${machine.name}. Choose another.`);
    }
    const device = planDevice(name, spec, machine, config);
    checkRange(device, occupants, machine);
    if (spec.sharedIrq !== true) checkLineIsFree(device, occupants);
    const { base, size, irq } = device;
    occupants.push({ name, base: base ?? 0, size: base === undefined ? 0 : size, irqs: irq ? [irq] : [] });
    parts.push(device);
  }
  return parts;
}

function instructionSets(config: BoardConfig): PlannedPart[] {
  const initParam = field.checkField(['initParam'], field.wide(64), config.initParam ?? 0);
  const sets = [...new Set(config.plugins)].map((name): PlannedPart => {
    const type = name === M5 || name === BOARD ? undefined : loadedPlugins.get(name)?.instructionSet;
    if (type) return { name, kind: undefined, type, options: undefined, ...NOWHERE };
    const cause = `No plug-in ${quoted(name)} with an instruction set is loaded.`;
    throw new BadField(['plugins'], `${cause} Start flatsat with --plugin and its file.`);
  });
  if (!config.m5) return sets;
  return [{ name: M5, kind: undefined, type: m5 as PartType, options: { initParam }, ...NOWHERE }, ...sets];
}

function planDevice(
  name: string,
  spec: Record<string, unknown>,
  machine: Machine,
  config: BoardConfig,
): PlannedPart {
  const at = ['devices', name];
  const { kind, base, size, irq, sharedIrq, ...rest } = spec;
  const type = typeof kind === 'string' ? deviceKinds.get(kind) : undefined;
  if (!type) {
    const cause = typeof kind === 'string' ? `There is no kind ${quoted(kind)}.` : 'A device needs a kind.';
    const known = [...deviceKinds.keys()].join(', ');
    throw new BadField(
      [...at, 'kind'],
      `${cause} Choose one of ${known}, or load its plug-in with --plugin.`,
    );
  }
  const options = field.checkField(at, type.options ?? NO_OPTIONS, rest);
  const last = lastLine(machine, config);
  const line = field.whole(
    1,
    last,
    `${machine.name} has the interrupt lines 1 to ${last}. Give one of them.`,
  );
  const given = field.checkField(
    at,
    v.object({
      base: v.optional(field.unsigned(addressBits(machine))),
      size: v.optional(v.pipe(field.unsigned(32), v.minValue(1, 'Give at least 1 byte.'))),
      irq: v.optional(line),
      sharedIrq: v.optional(field.yesOrNo),
    }),
    { base, size, irq, sharedIrq },
  );
  if (given.base === undefined && (kind !== 'pulse' || given.irq === undefined)) {
    throw new BadField([...at, 'base'], 'This field is missing. Add the address of the device.');
  }
  return { name, kind: kind as string, type, options, ...placeFor(at, type, options, given) };
}

function placeFor(
  at: FieldPath,
  type: DeviceType,
  options: unknown,
  { base, size, irq }: Partial<Place>,
): Place {
  try {
    const place = { base, size: size ?? type.size(options), irq };
    if (!(Number.isSafeInteger(place.size) && place.size > 0))
      throw new Error('Its kind has no size for it. Give one.');
    type.check?.(options, place);
    return place;
  } catch (error) {
    throw placed(at, error instanceof Error ? error : new Error(String(error)));
  }
}

/** V9's physical addresses have up to 43 bits. */
function addressBits({ cpu }: Machine): number {
  return cpu.version === 9 ? 43 : 32;
}

function builtIn(machine: Machine, config: BoardConfig): Occupant[] {
  const occupantOf = ([name, { kind, base, size, irqs }]: [string, DeviceModel]): Occupant =>
    kind === 'apbctrl'
      ? { name, base: base + APB_RECORDS_OFFSET, size: size - APB_RECORDS_OFFSET }
      : { name, base, size, irqs };
  return [
    { name: 'ram', base: machine.ram.base, size: config.ramBytes },
    ...(machine.rom ? [{ name: 'rom', ...machine.rom }] : []),
    ...Object.entries(machine.devices(config)).map(occupantOf),
  ];
}

function checkRange({ name, base, size }: PlannedPart, occupants: Occupant[], machine: Machine): void {
  if (base === undefined) return;
  const refusal = (cause: string): BadField => new BadField(['devices', name, 'base'], cause);
  const span = (range: AddressRange): string => `${hex(range.base)} to ${hex(range.base + range.size - 1)}`;
  if (base % ALIGNMENT !== 0) throw refusal(`Give a multiple of ${ALIGNMENT}.`);
  if (base + size > 2 ** addressBits(machine)) {
    throw refusal(
      `${span({ base, size })} passes the end of the address space. Move it, or make it smaller.`,
    );
  }
  const overlaps = (other: Occupant): boolean => base < other.base + other.size && other.base < base + size;
  const [other] = occupants.filter(overlaps).sort((a, b) => a.size - b.size);
  if (other) throw refusal(`${span({ base, size })} overlaps ${other.name}, at ${span(other)}. Move it.`);
}

function checkLineIsFree({ name, irq }: PlannedPart, occupants: Occupant[]): void {
  const other = irq === undefined ? undefined : occupants.find(({ irqs }) => irqs?.includes(irq));
  if (!other) return;
  const cause = `Line ${irq} belongs to ${other.name}. Choose another, or set sharedIrq to true.`;
  throw new BadField(['devices', name, 'irq'], cause);
}
