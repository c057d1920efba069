/** Where an image lies in a machine's memory: which machine that points to, and whether it fits. */
import { BadInput } from '../errors.js';
import { hex } from '../hex.js';
import type { Image } from '../image/image.js';
import { MiB } from '../units.js';
import type { KnownMachine } from './define.js';
import { accessesAny } from './fixed-addresses.js';
import type { AddressRange } from './machine.js';

const INSTRUCTION_BYTES = 4;

interface Part {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

function holds(range: AddressRange | undefined, { address, size }: Part): boolean {
  return range !== undefined && address >= range.base && address + size <= range.base + range.size;
}

/** What an image may use of it. */
function ramOf(machine: KnownMachine, size: number): AddressRange {
  return { base: machine.ram.base, size: size - (machine.firmware?.bytes ?? 0) };
}

function entryOf(image: Image): Part {
  return { name: 'entry point', address: image.entry, size: INSTRUCTION_BYTES };
}

function partOutside(image: Image, machine: KnownMachine, ramBytes: number): Part | undefined {
  const parts = [
    ...image.segments.map(({ address, size }) => ({ name: 'segment', address, size })),
    entryOf(image),
  ];
  return parts.find((part) => !holds(ramOf(machine, ramBytes), part) && !holds(machine.rom, part));
}

function byEvidence(image: Image, machines: readonly KnownMachine[]): KnownMachine | undefined {
  if (machines.length <= 1) return machines[0];
  const definesSymbol = ({ evidence }: KnownMachine): boolean =>
    evidence?.symbols?.some((name) => image.symbols.byName(name)) ?? false;
  const usesRegisters = ({ evidence: { registers } = {} }: KnownMachine): boolean =>
    registers !== undefined && image.segments.some((segment) => accessesAny(segment, registers));
  // A chip's BSP also has the symbols of the generic one, which comes before it.
  return machines.findLast(definesSymbol) ?? machines.find(usesRegisters) ?? machines[0];
}

/** The machine that the image was most likely linked for. Among equals, the first is taken. */
export function chooseMachine(image: Image, machines: readonly KnownMachine[]): KnownMachine | undefined {
  const fits = (machine: KnownMachine): boolean => !partOutside(image, machine, machine.ram.size);
  // The RAMs nest, so of those that hold the entry, the one that starts nearest to it is meant.
  const inRam = machines.filter((machine) => holds(ramOf(machine, machine.ram.maxSize), entryOf(image)));
  const nearestBase = Math.max(...inRam.map(({ ram }) => ram.base));
  const linkedFor = inRam.filter(({ ram }) => ram.base === nearestBase);
  const likeliest = byEvidence(image, linkedFor);
  if (likeliest && fits(likeliest)) return likeliest;
  // It may start in ROM, where another machine has RAM. Or it needs more RAM than the default.
  const inRom = machines.filter((machine) => holds(machine.rom, entryOf(image)) && fits(machine));
  return byEvidence(image, inRom) ?? likeliest;
}

function describeRange({ base, size }: AddressRange): string {
  return `${hex(base)} to ${hex(base + size - 1)}`;
}

export function checkPlacement(image: Image, machine: KnownMachine, ramBytes: number): void {
  const part = partOutside(image, machine, ramBytes);
  if (!part) return;
  const place =
    part.name === 'segment' ? describeRange({ base: part.address, size: part.size }) : hex(part.address);
  const rom = machine.rom ? ` and ROM at ${describeRange(machine.rom)}` : '';
  const neededMiB = Math.ceil(
    (part.address + part.size + (machine.firmware?.bytes ?? 0) - machine.ram.base) / MiB,
  );
  const remedy = holds(ramOf(machine, machine.ram.maxSize), part)
    ? `Give the board at least ${neededMiB} MiB of RAM.`
    : 'Link the image for this machine, or choose the machine that it was linked for.';
  throw new BadInput(
    `The image's ${part.name} at ${place} is outside the memory of ${machine.name}, ` +
      `which has RAM at ${describeRange(ramOf(machine, ramBytes))}${rom}. ${remedy}`,
  );
}
