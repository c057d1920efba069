/** The machines, and the step from an image and a user's options to a board's full configuration. */
import { BadInput } from '../errors.js';
import { extensionOptions, planParts } from '../extensions/plan.js';
import { hex } from '../hex.js';
import { isElf, readImage, type Image } from '../image/image.js';
import type { BoardConfig, BoardOptions, ImageInfo, MachineInfo } from '../types.js';
import { MHz, MiB } from '../units.js';
import type { KnownMachine } from './define.js';
import { erc32 } from './erc32.js';
import { gr712rc } from './gr712rc.js';
import { gr740 } from './gr740.js';
import { leon2 } from './leon2.js';
import { leon3 } from './leon3.js';
import type { Machine } from './machine.js';
import { niagara, usiii } from './open-firmware.js';
import { checkPlacement, chooseMachine } from './placement.js';

/** Where an image suits several, the first is its default. */
const MACHINES: readonly KnownMachine[] = [leon3, gr712rc, gr740, leon2, erc32, niagara, usiii];

/** RTEMS counts the GR712RC's time at four times the clock, in 32 bits. */
const MAX_CLOCK_HZ = 1000 * MHz;
const MAX_SEED = 0xffff_ffff;
const MAX_QUOTED_CHARACTERS = 40;

interface Choice {
  default: number;
  min: number;
  max: number;
}

function choicesOf(machine: KnownMachine): Record<'cpus' | 'ramBytes' | 'clockHz' | 'seed', Choice> {
  return {
    cpus: { ...machine.cpus, min: 1 },
    ramBytes: { default: machine.ram.size, min: MiB, max: machine.ram.maxSize },
    clockHz: { default: machine.clockHz, min: MHz, max: machine.maxClockHz ?? MAX_CLOCK_HZ },
    seed: { default: 0, min: 0, max: MAX_SEED },
  };
}

/** RAM comes in whole MiB. The clock comes in whole MHz, because guests get microseconds by dividing it. */
const STEPS = {
  cpus: { step: 1, noun: 'a whole number' },
  ramBytes: { step: MiB, noun: `a whole number of MiB (${MiB} bytes each)` },
  clockHz: { step: MHz, noun: 'a whole number of MHz' },
  seed: { step: 1, noun: 'a whole number' },
};

function settle(machine: KnownMachine, options: BoardOptions): BoardConfig {
  const choices = choicesOf(machine);
  const choose = (name: keyof typeof choices): number => {
    const { min, max } = choices[name];
    const { step, noun } = STEPS[name];
    const value = options[name] ?? choices[name].default;
    if (Number.isInteger(value) && value % step === 0 && value >= min && value <= max) return value;
    const allowed = min === max ? `It must be ${min}` : `Give ${noun} from ${min} to ${max}`;
    throw new BadInput(`${name} cannot be ${value} on ${machine.name}. ${allowed}.`);
  };
  return {
    machine: machine.name,
    cpus: choose('cpus'),
    ramBytes: choose('ramBytes'),
    clockHz: choose('clockHz'),
    seed: choose('seed'),
    ...(options.loadAddress !== undefined && { loadAddress: options.loadAddress }),
    ...(options.entry !== undefined && { entry: options.entry }),
    ...((machine.m5 || options.m5) && { m5: true }),
    ...extensionOptions(options),
  };
}

function machineNamed(name: string): KnownMachine {
  const machine = MACHINES.find((candidate) => candidate.name === name);
  if (machine) return machine;
  const quoted = JSON.stringify(String(name).slice(0, MAX_QUOTED_CHARACTERS));
  throw new BadInput(
    `There is no machine ${quoted}. Choose one of ${MACHINES.map((known) => known.name).join(', ')}.`,
  );
}

function machineFor(image: Image): KnownMachine {
  const machine = chooseMachine(image, machinesFor(image));
  if (machine) return machine;
  const rams = machinesFor(image)
    .map(({ name, ram }) => `${hex(ram.base)} for ${name}`)
    .join(', ');
  throw new BadInput(
    `The image's entry point ${hex(image.entry)} is outside the memory of every machine. ` +
      `Link it at the start of RAM: ${rams}.`,
  );
}

/** The machines whose CPUs can run the image. A raw binary counts as 32-bit unless a machine is named. */
function machinesFor({ format }: Image): KnownMachine[] {
  return MACHINES.filter(({ cpu }) => (cpu.version === 9) === (format === 'elf64'));
}

function checkFormat(image: Image, machine: KnownMachine): void {
  const suitable = machinesFor(image);
  if (image.format === 'raw' || suitable.includes(machine)) return;
  throw new BadInput(
    `The image is for ${image.format === 'elf64' ? 64 : 32}-bit SPARC, and ${machine.name} is not. ` +
      `Choose one of ${suitable.map(({ name }) => name).join(', ')}.`,
  );
}

/** Throws `BadInput` if the options are wrong or the image does not fit. */
export function configure(image: Image, options: BoardOptions): { machine: Machine; config: BoardConfig } {
  const machine = options.machine === undefined ? machineFor(image) : machineNamed(options.machine);
  checkFormat(image, machine);
  const config = settle(machine, options);
  checkPlacement(image, machine, config.ramBytes);
  planParts(machine, config);
  return { machine, config };
}

/** Checks options that name their machine, before there is an image. Throws `BadInput`. */
export function checkOptions(options: BoardOptions & { machine: string }): void {
  const machine = machineNamed(options.machine);
  planParts(machine, settle(machine, options));
}

/** Throws `BadInput` for an ELF file that no machine can load. Other bytes count as a raw binary. */
export function describeImage(bytes: Uint8Array): ImageInfo {
  if (bytes.length > 0 && !isElf(bytes)) {
    return { format: 'raw', entry: null, machine: null, hasSymbols: false, hasDebugInfo: false };
  }
  const image = readImage(bytes);
  const machine = machineFor(image);
  checkPlacement(image, machine, machine.ram.maxSize);
  const { format, entry, hasSymbols, hasDebugInfo } = image;
  return { format, entry: hex(entry), machine: machine.name, hasSymbols, hasDebugInfo };
}

function memoryMap(machine: KnownMachine): MachineInfo['memoryMap'] {
  const { ram, firmware } = machine;
  const devices = Object.entries(machine.devices(settle(machine, {})));
  return [
    { name: 'ram', kind: 'ram', base: machine.ram.base, size: machine.ram.size },
    ...(firmware
      ? [{ name: 'firmware', kind: 'firmware', base: ram.size - firmware.bytes, size: firmware.bytes }]
      : []),
    ...(machine.rom ? [{ name: 'rom', kind: 'rom', ...machine.rom }] : []),
    ...devices.map(([name, { kind, base, size, irqs }]) => ({
      name,
      kind,
      base,
      size,
      ...(irqs && { irqs: [...irqs] }),
    })),
  ]
    .sort((a, b) => a.base - b.base || b.size - a.size)
    .map((range) => ({ ...range, base: hex(range.base) }));
}

export function listMachines(): MachineInfo[] {
  return MACHINES.map((machine) => {
    const { name, description, cpu, cpus } = machine;
    const { clockHz, ramBytes } = choicesOf(machine);
    return {
      name,
      description,
      cpu: cpu.name,
      cpus: { ...cpus },
      clockHz,
      ramBytes,
      memoryMap: memoryMap(machine),
    };
  });
}
