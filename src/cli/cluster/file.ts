/** A cluster file: the request that starts a cluster, with paths where that has ids and base64. */
import { dirname, isAbsolute, join } from 'node:path';
import * as v from 'valibot';
import type { ClusterBoard, ClusterSpec, RunRequest } from '../../contract/types.js';
import { boardList, checkCluster, CLUSTER_FIELDS, MEMBER_FIELDS } from '../../lab/clusters/file-check.js';
import { MAX_CAPTURE_BYTES, MAX_FORWARDS } from '../../lab/clusters/limits.js';
import { MAX_CONSOLE_BYTES } from '../../lab/limits.js';
import { isMapping, record, whole } from '../../lab/machine-check.js';
import { BadField, type FieldPath } from '../../sim/errors.js';
import { MiB } from '../../sim/units.js';
import { readReadfile, STIMULI } from '../board-files.js';
import { type DataFile, readDataFile } from '../data-file.js';
import { readWhole } from '../files.js';
import { HARDWARE_FIELDS, readMachineFile } from '../machine-file.js';
import { UsageError } from '../main.js';
import { isMachineFile, MAX_SECONDS, MAX_TCP_PORT } from '../options.js';

const MAX_FILE_BYTES = 16 * MiB;
const FIRST_UNPRIVILEGED_PORT = 1024;
const FIRST_SERVER_ERROR = 500;

const path = v.pipe(v.string("Give a file's path."), v.minLength(1, "Give a file's path."));
const choice = <const Names extends string[]>(
  ...names: Names
): v.GenericSchema<unknown, Names[number] | undefined> =>
  v.optional(v.picklist(names, `Give ${names.join(' or ')}.`));
const seconds = v.nullish(
  v.custom<number>(
    (value) => typeof value === 'number' && value > 0 && value <= MAX_SECONDS,
    `Give seconds above 0 and up to ${MAX_SECONDS}, or null for no limit.`,
  ),
);

const BOARD = record({
  image: path,
  ...MEMBER_FIELDS,
  machine: v.optional(v.string('Name a machine from `flatsat machines`, or a machine file.')),
  ...HARDWARE_FIELDS,
  readfile: v.optional(path),
  stimuli: v.optional(STIMULI),
});

const FORWARD = record({
  board: v.union([v.string(), whole(0)], "Give a board's name."),
  port: whole(1, MAX_TCP_PORT),
  protocol: choice('tcp', 'udp'),
  hostPort: v.optional(whole(FIRST_UNPRIVILEGED_PORT, MAX_TCP_PORT)),
});

const CLUSTER_FILE = record({
  version: v.optional(v.literal(1, 'This flatsat reads version 1 of cluster files.')),
  description: v.optional(v.string('Give text.')),
  boards: boardList(BOARD),
  ...CLUSTER_FIELDS,
  maxCaptureBytes: v.optional(whole(0, MAX_CAPTURE_BYTES)),
  files: v.optional(v.custom<Record<string, unknown>>(isMapping, 'Give a mapping from names to paths.')),
  forwards: v.optional(
    v.pipe(v.array(FORWARD, 'Give a list.'), v.maxLength(MAX_FORWARDS, `Give at most ${MAX_FORWARDS}.`)),
  ),
  pace: choice('fast', 'realtime'),
  engine: choice('translate', 'interpret'),
  limits: v.optional(
    record({
      simulatedSeconds: seconds,
      wallSeconds: seconds,
      instructions: v.nullish(whole(1)),
      consoleBytes: v.optional(whole(1, MAX_CONSOLE_BYTES)),
    }),
  ),
});

export type ClusterRun = RunRequest & { cluster: ClusterSpec };

export interface ImageStore {
  /** Returns the image's id. */
  addImage(path: string, raw: boolean): Promise<string>;
  /** Whether the boards run elsewhere, with plug-ins that are not loaded here. */
  readonly isService: boolean;
}

/** Stores the file's images. Paths count from the file's folder. */
export async function readClusterFile(name: string, store: ImageStore): Promise<ClusterRun> {
  const file = readDataFile(name);
  if (!isMapping(file.value))
    throw file.refusal([], 'Give a mapping, such as {"boards": [{"image": "app.elf"}]}.');
  if ('extends' in file.value)
    throw file.refusal(
      ['extends'],
      'This is a machine file, not a cluster. Give it with --machine, beside an image.',
    );
  const { boards, files = {}, pace, engine, limits, ...settings } = file.check(CLUSTER_FILE);
  delete settings.version;
  delete settings.description;
  const beside = (given: string): string => (isAbsolute(given) ? given : join(dirname(name), given));
  const cluster: ClusterSpec = { ...settings, boards: [] };

  const served: [string, string][] = [];
  for (const [key, given] of Object.entries(files)) {
    if (!v.is(path, given)) throw file.refusal(['files', key], "Give a file's path.");
    const bytes = await placed(file, ['files', key], () => readWhole(beside(given), MAX_FILE_BYTES));
    served.push([key, bytes.toString('base64')]);
  }
  if (served.length > 0) cluster.files = Object.fromEntries(served);

  for (const [index, { machine, readfile, ...rest }] of boards.entries()) {
    const read = <Result>(field: string, work: () => Result): Promise<Result> =>
      placed(file, ['boards', index, field], work);
    const base = isMachineFile(machine)
      ? await read('machine', () => readMachineFile(beside(machine!), store.isService))
      : { machine };
    const board: ClusterBoard = { ...base, ...rest };
    if (readfile !== undefined) board.readfile = await read('readfile', () => readReadfile(beside(readfile)));
    board.image = await read('image', () =>
      store.addImage(beside(rest.image), board.loadAddress !== undefined),
    );
    cluster.boards.push(board);
  }
  try {
    checkCluster(cluster);
  } catch (error) {
    throw error instanceof BadField ? file.refusal(error.field, error.reason) : error;
  }
  return { cluster, pace, engine, limits };
}

/** The command's flags go before the file's fields. Its `seed` is the cluster's. */
export function withFlags(run: ClusterRun, { seed, ...flags }: RunRequest): ClusterRun {
  const cluster = { ...run.cluster, seed: seed ?? run.cluster.seed };
  return { ...run, ...flags, limits: { ...run.limits, ...flags.limits }, cluster };
}

/** Gives a refusal of another file the place that names that file. */
async function placed<Result>(
  file: DataFile,
  field: FieldPath,
  work: () => Result,
): Promise<Awaited<Result>> {
  try {
    return await work();
  } catch (error) {
    const { status = FIRST_SERVER_ERROR, message } = error as Error & { status?: number };
    throw error instanceof UsageError || status < FIRST_SERVER_ERROR ? file.refusal(field, message) : error;
  }
}
