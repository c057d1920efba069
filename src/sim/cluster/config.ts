/** What a user may choose about a cluster, and its defaults. */
import * as v from 'valibot';
import { BadField, BadInput, type FieldPath, quoted } from '../errors.js';
import { checkField, record, whole, yesOrNo } from '../extensions/fields.js';
import type { GatewaySettings } from '../net/gateway/types.js';
import { type LinkSettings, MAX_LATENCY_NS } from '../net/switch.js';
import { KiB, MiB, NS_PER_SECOND } from '../units.js';

export const MAX_BOARDS = 32;
const MIN_QUANTUM_NS = 1000;
const DEFAULT_QUANTUM_NS = 100_000;
const DEFAULT_BITS_PER_SECOND = 100_000_000;
const MAX_SHARED_BYTES = 16 * MiB;
const SHARED_BYTES_STEP = 4 * KiB;
/** The gateway's own name. */
const RESERVED_NAME = 'gateway';

export interface MemberOptions {
  /** `node1`, `node2`, … by default. */
  name?: string;
  /** The cluster ends without waiting for it. */
  background?: boolean;
  /** What the gateway gives it. */
  address?: string;
  bootFile?: string;
  link?: Partial<LinkSettings>;
}

export interface ClusterOptions {
  boards: readonly MemberOptions[];
  /** The defaults of every link, and their speed. */
  network?: Partial<Omit<LinkSettings, 'up'>> & { bitsPerSecond?: number };
  gateway?: GatewaySettings;
  /** Decides which frames are lost and reordered. */
  seed?: number;
  /** How long each board runs before the next has its turn. No latency is shorter. */
  quantumNs?: number;
  sharedMemoryBytes?: number;
}

export interface MemberConfig extends MemberOptions {
  name: string;
  background: boolean;
  /** As it is at the start. */
  link: LinkSettings;
}

/** Options with every default filled in. As options, they give themselves again. */
export interface ClusterConfig extends Required<Omit<ClusterOptions, 'boards' | 'network'>> {
  boards: MemberConfig[];
  network: Required<NonNullable<ClusterOptions['network']>>;
}

const probability = v.custom<number>(
  (value) => typeof value === 'number' && value >= 0 && value <= 1,
  'Give a probability from 0 to 1, such as 0.05 for 5%.',
);
const quality = {
  latencyNs: v.optional(whole(MIN_QUANTUM_NS, MAX_LATENCY_NS)),
  loss: v.optional(probability),
  reorder: v.optional(probability),
};
const text = v.optional(v.pipe(v.string('Give text.'), v.maxLength(255, 'Give at most 255 characters.')));
const word = v.optional(whole(0, 0xffff_ffff));
const linkChange = record({ up: v.optional(yesOrNo), ...quality });
const hostName = v.custom<string>(
  (value) => typeof value === 'string' && /^[a-z0-9_]([\w-]{0,61}[a-z0-9_])?$/i.test(value),
  'A name is also the host name in DNS. Give text of up to 63 letters, digits, "_" and inner "-".',
);

/** What a board has for being in a cluster. */
export const MEMBER_FIELDS = {
  name: v.optional(hostName),
  background: v.optional(yesOrNo),
  address: text,
  bootFile: text,
  link: v.optional(linkChange),
};

/** All options but the boards. */
export const CLUSTER_FIELDS = {
  network: v.optional(record({ ...quality, bitsPerSecond: v.optional(whole(1000, 10_000_000_000)) })),
  gateway: v.optional(record({ address: text, domain: text, epochSeconds: word })),
  seed: word,
  quantumNs: v.optional(whole(MIN_QUANTUM_NS, NS_PER_SECOND)),
  sharedMemoryBytes: v.optional(
    v.pipe(
      whole(0, MAX_SHARED_BYTES),
      v.multipleOf(SHARED_BYTES_STEP, `Give a multiple of ${SHARED_BYTES_STEP}.`),
    ),
  ),
};

export function boardList<Board>(board: v.GenericSchema<unknown, Board>): v.GenericSchema<unknown, Board[]> {
  const message = `Give a list of 1 to ${MAX_BOARDS} boards.`;
  return v.pipe(v.array(board, message), v.minLength(1, message), v.maxLength(MAX_BOARDS, message));
}

const clusterOptions = record({ boards: boardList(record(MEMBER_FIELDS)), ...CLUSTER_FIELDS });

function changed(link: LinkSettings, change: Partial<LinkSettings> = {}): LinkSettings {
  const { up = link.up, latencyNs = link.latencyNs, loss = link.loss, reorder = link.reorder } = change;
  return { up, latencyNs, loss, reorder };
}

function requireQuantum(latencyNs: number, quantumNs: number, field: FieldPath): void {
  if (latencyNs >= quantumNs) return;
  throw new BadField(
    [...field, 'latencyNs'],
    `A latency cannot be below the cluster's quantumNs of ${quantumNs}. Give more, or start with a shorter quantum.`,
  );
}

function requireDistinctNames(boards: MemberConfig[]): void {
  const taken = new Set([RESERVED_NAME]);
  boards.forEach(({ name }, index) => {
    if (taken.has(name.toLowerCase())) {
      throw new BadField(['boards', index, 'name'], `The name ${quoted(name)} is taken. Choose another.`);
    }
    taken.add(name.toLowerCase());
  });
}

/** Throws `BadField`. The options are checked in full, so they may come from anywhere. */
export function configureCluster(options: unknown): ClusterConfig {
  const given = checkField<ClusterOptions>([], clusterOptions, options);
  const { network = {}, gateway = {}, seed = 0, sharedMemoryBytes = MiB } = given;
  const latencies = [network, ...given.boards.map(({ link }) => link)].map(
    (each) => each?.latencyNs ?? Infinity,
  );
  const quantumNs = given.quantumNs ?? Math.min(DEFAULT_QUANTUM_NS, ...latencies);
  const usual = changed(
    { up: true, latencyNs: Math.max(DEFAULT_QUANTUM_NS, quantumNs), loss: 0, reorder: 0 },
    network,
  );
  requireQuantum(usual.latencyNs, quantumNs, ['network']);

  const boards = given.boards.map((board, index) => {
    const link = changed(usual, board.link);
    requireQuantum(link.latencyNs, quantumNs, ['boards', index, 'link']);
    return { ...board, name: board.name ?? `node${index + 1}`, background: board.background ?? false, link };
  });
  requireDistinctNames(boards);
  if (boards.every(({ background }) => background)) {
    throw new BadField(
      ['boards'],
      'The cluster would end at once. Leave a board that is not in the background.',
    );
  }
  const { latencyNs, loss, reorder } = usual;
  const bitsPerSecond = network.bitsPerSecond ?? DEFAULT_BITS_PER_SECOND;
  return {
    boards,
    network: { latencyNs, loss, reorder, bitsPerSecond },
    gateway,
    seed,
    quantumNs,
    sharedMemoryBytes,
  };
}

/** Throws `BadField`. */
export function changeLink(link: LinkSettings, change: unknown, quantumNs: number): LinkSettings {
  const result = changed(link, checkField<Partial<LinkSettings>>([], linkChange, change));
  requireQuantum(result.latencyNs, quantumNs, []);
  return result;
}

/** Leaves out whatever else describes the board. */
export function memberOptions({ name, background, address, bootFile, link }: MemberOptions): MemberOptions {
  return { name, background, address, bootFile, link };
}

/** Makes a refusal say which board it is about. */
export function asBoard<Result>(index: number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof BadField) throw new BadField(['boards', index, ...error.field], error.reason);
    throw error instanceof BadInput ? new BadField(['boards', index], error.message) : error;
  }
}
