/** The options that several commands share, and the parsers of their values. */
import { delimiter } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Limits, RunRequest } from '../contract/types.js';
import { MAX_CONSOLE_BYTES } from '../lab/limits.js';
import { hex } from '../sim/hex.js';
import { KiB, MHz, MiB } from '../sim/units.js';
import { UsageError } from './main.js';

type Parser<Value> = (text: string) => Value;

export const MAX_SECONDS = 9_000_000;
const MAX_SEED = 0xffff_ffff;
export const MAX_TCP_PORT = 65_535;
const MAX_PRIORITY = 1000;
const BYTE_UNITS = { '': 1, k: KiB, m: MiB, g: KiB * MiB };
const HERTZ_UNITS = { '': 1, k: 1000, m: MHz, g: 1000 * MHz };

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): Parser<number> {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && value <= MAX_SECONDS) return value;
  throw new InvalidArgumentError(`Give seconds above 0 and up to ${MAX_SECONDS}, or "none".`);
}

function scaled(
  units: Record<string, number>,
  suffix: string,
  example: string,
  max?: number,
): Parser<number> {
  const pattern = new RegExp(`^(\\d+(?:\\.\\d+)?) ?([kmg]?)(?:${suffix})?$`, 'i');
  return (text) => {
    const [, number, unit] = pattern.exec(text) ?? [];
    if (number === undefined) throw new InvalidArgumentError(`Give a value such as ${example}.`);
    return integer(1, max)(String(Math.round(Number(number) * units[unit!.toLowerCase()]!)));
  };
}

export function byteSize(): Parser<number> {
  return scaled(BYTE_UNITS, 'i?b', '500M');
}

function address(text: string): string {
  if (/^0x[0-9a-f]{1,16}$/i.test(text)) return text;
  throw new InvalidArgumentError('Give a hexadecimal address such as 0x40000000.');
}

function word(text: string): string {
  if (/^(0x[0-9a-f]+|\d+)$/i.test(text) && BigInt(text) < 2n ** 64n) return hex(BigInt(text), 1);
  throw new InvalidArgumentError('Give a whole number of up to 64 bits.');
}

/** No machine's name has a dot or a slash. */
export function isMachineFile(machine: string | undefined): boolean {
  return /[./\\]/.test(machine ?? '');
}

/** Commander takes null for no value, so a lifted limit stays a word until `requestOf`. */
export type Liftable = number | 'none';

export function liftable(parse: Parser<number>): Parser<Liftable> {
  return (text) => (text === 'none' ? text : parse(text));
}

export interface BoardFlags extends Pick<
  RunRequest,
  | 'machine'
  | 'cpus'
  | 'seed'
  | 'loadAddress'
  | 'entry'
  | 'engine'
  | 'pace'
  | 'm5'
  | 'initParam'
  | 'latencyBudget'
> {
  readfile?: string;
  stimuli?: string;
  /** What the files that the other flags name have given. */
  fromFiles?: RunRequest;
  ram?: number;
  clock?: number;
  simulatedSeconds?: Liftable;
  wallSeconds?: Liftable;
  instructions?: Liftable;
  consoleBytes?: number;
}

/** `timeLimits` says what the two limits on time are by default, for the help. */
export function addBoardOptions(command: Command, timeLimits = { simulated: '1800', wall: '600' }): Command {
  return addPluginOption(command, 'refuse')
    .hook('preAction', async () => {
      const { machine, readfile, stimuli, server } = command.opts<BoardFlags & ServerFlags>();
      const files = { machine: isMachineFile(machine) ? machine : undefined, readfile, stimuli };
      if (Object.values(files).every((path) => path === undefined)) return;
      const { readBoardFiles } = await import('./board-files.js');
      command.setOptionValue('fromFiles', readBoardFiles(files, Boolean(server)));
    })
    .optionsGroup('Board:')
    .option(
      '-m, --machine <name|file>',
      'one of `flatsat machines`, or a machine file (default: chosen from the image)',
    )
    .option('--cpus <count>', 'how many CPUs', integer(1))
    .option('--ram <size>', 'memory size, such as 16M', scaled(BYTE_UNITS, 'i?b', '16M'))
    .option('--clock <rate>', 'clock rate, such as 80MHz', scaled(HERTZ_UNITS, 'hz', '80MHz'))
    .option('--seed <number>', 'vary how the CPUs interleave, repeatably', integer(0, MAX_SEED))
    .option('--load-address <address>', 'the image is a raw binary, to be loaded here', address)
    .option('--entry <address>', 'start here', address)
    .option('--m5', "turn on gem5's pseudo-instructions, which 64-bit machines always have")
    .option('--init-param <number>', 'what m5 init_param gives', word)
    .option('--readfile <file>', 'what m5 read_file reads')
    .option('--stimuli <file>', 'a JSON or YAML list of interrupts, bit flips and device settings')
    .addOption(new Option('--engine <name>', 'both give the same run').choices(['translate', 'interpret']))
    .addOption(new Option('--pace <name>', 'how simulated time passes').choices(['fast', 'realtime']))
    .optionsGroup('Limits ("none" lifts one of the first three):')
    .option(
      '--simulated-seconds <seconds>',
      `simulated time (default: ${timeLimits.simulated})`,
      liftable(seconds),
    )
    .option('--wall-seconds <seconds>', `wall time (default: ${timeLimits.wall})`, liftable(seconds))
    .option('--instructions <count>', 'instructions (default: none)', liftable(integer(1)))
    .option(
      '--console-bytes <size>',
      'console output (default: 64M)',
      scaled(BYTE_UNITS, 'i?b', '1M', MAX_CONSOLE_BYTES),
    )
    .optionsGroup('Options:');
}

/** The plug-ins are loaded before the command acts, unless `--server` means that its boards run elsewhere. */
export function addPluginOption(command: Command, withServer: 'load' | 'refuse' = 'load'): Command {
  const collect = (files: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...files.split(delimiter).filter(Boolean),
  ];
  const option = new Option(
    '--plugin <file>',
    'load a module that adds devices or instructions; may be repeated',
  );
  return command.addOption(option.env('FLATSAT_PLUGIN').argParser(collect)).hook('preAction', async () => {
    const { plugin = [], server } = command.opts<ServerFlags & { plugin?: string[] }>();
    if (!server || withServer === 'load') {
      if (plugin.length > 0) await (await import('../lab/plugins.js')).loadPlugins(plugin);
    } else if (command.getOptionValueSource('plugin') === 'cli') {
      throw new UsageError(
        'A service takes plug-ins only from its operator. Give --plugin to `flatsat serve`.',
      );
    }
  });
}

/** The flags as fields of an API request. */
export function requestOf(flags: BoardFlags): RunRequest {
  const limit = (value?: Liftable): number | null | undefined => (value === 'none' ? null : value);
  const { cpus, seed, loadAddress, entry, engine, pace, m5, initParam, latencyBudget } = flags;
  const machine = isMachineFile(flags.machine) ? undefined : flags.machine;
  const limits: Limits = withoutUndefined({
    simulatedSeconds: limit(flags.simulatedSeconds),
    wallSeconds: limit(flags.wallSeconds),
    instructions: limit(flags.instructions),
    consoleBytes: flags.consoleBytes,
  });
  const hardware = { machine, cpus, ramBytes: flags.ram, clockHz: flags.clock, seed, loadAddress, entry };
  return {
    ...flags.fromFiles,
    ...withoutUndefined({ ...hardware, m5, initParam, engine, pace, limits, latencyBudget }),
  };
}

function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

export interface ServerFlags {
  server?: string;
}

export function serverOption(description: string): Option {
  return new Option('--server <url>', description).env('FLATSAT_URL');
}

export function portOption(description: string): Option {
  return new Option('--port <number>', description).argParser(integer(0, MAX_TCP_PORT));
}

export function priorityOption(): Option {
  return new Option('--priority <number>', "higher runs sooner in a server's queue").argParser(
    integer(-MAX_PRIORITY, MAX_PRIORITY),
  );
}
