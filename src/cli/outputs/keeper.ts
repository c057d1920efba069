import type { Artifact, BoardEvent, Cluster, Page, SyslogEntry } from '../../contract/types.js';
import { MAX_CHECKPOINT_FILE_BYTES } from '../../lab/limits.js';
import type { ImageStore } from '../cluster/file.js';
import { peek, readWhole } from '../files.js';
import { UsageError } from '../main.js';

const CHECKPOINT_MAGIC = 'FLATSATC';
const FIRST_SERVER_ERROR = 500;

/** Whoever keeps checkpoints and what runs have put out: a lab in this process, or a service. */
export interface Keeper extends ImageStore {
  /** Returns the checkpoint's id. */
  importCheckpoint(file: Uint8Array): Promise<string>;
  checkpointFile(id: string): Promise<AsyncIterable<Uint8Array>>;
  events(run: string): AsyncIterable<BoardEvent>;
  artifacts(run: string): Promise<Artifact[]>;
  artifact(run: string, name: string): Promise<Uint8Array>;
  /** Undefined for the run of one board. */
  cluster(run: string): Promise<Cluster | undefined>;
  pcap(cluster: string): Promise<AsyncIterable<Uint8Array>>;
  syslog(cluster: string, cursor: string): Promise<Page<SyslogEntry>>;
  console(board: string): Promise<AsyncIterable<Uint8Array>>;
}

/** A pipe is taken for an image, because a look at it would use its bytes up. */
export function isCheckpointFile(path: string): boolean {
  return peek('read', path, CHECKPOINT_MAGIC.length).toString('latin1') === CHECKPOINT_MAGIC;
}

export async function importCheckpoint(keeper: Keeper, path: string): Promise<string> {
  try {
    return await keeper.importCheckpoint(readWhole(path, MAX_CHECKPOINT_FILE_BYTES));
  } catch (error) {
    const { status = FIRST_SERVER_ERROR, message } = error as Error & { status?: number };
    throw status < FIRST_SERVER_ERROR ? new UsageError(`${path}: ${message}`) : error;
  }
}
