import type { ClusterState } from '../../sim/cluster/types.js';
import type { BoardState } from '../../sim/types.js';
import type { LogName } from '../../store/clusters.js';
import type { UnfinishedLines } from '../clusters/protocol.js';
import { pageHashes } from './pages.js';

export const MANIFEST_VERSION = 1;

export interface SavedBoard {
  image: string;
  state: BoardState;
  /** The blobs that make up the console from reset, and the input log as lines of JSON. */
  console: string[];
  inputs: string[];
}

/** What lies between a cluster's boards. */
export interface SavedCluster {
  state: ClusterState;
  /** The blobs that make up each. */
  logs: Record<LogName, string[]>;
  lines: UnfinishedLines;
}

/** All of a checkpoint but its blobs and images. */
export interface Manifest {
  version: typeof MANIFEST_VERSION;
  timingModel: number;
  /** One, unless there is a cluster. */
  boards: [SavedBoard, ...SavedBoard[]];
  cluster?: SavedCluster;
}

/** One board's part of a cluster's checkpoint. */
export function manifestOfBoard({ version, timingModel, boards }: Manifest, index: number): Manifest {
  return { version, timingModel, boards: [boards[index]!] };
}

export function blobHashes({ boards, cluster }: Manifest): string[] {
  const ofBoards = boards.flatMap((board) => [...pageHashes(board.state), ...board.console, ...board.inputs]);
  const ofCluster = cluster ? [...pageHashes(cluster.state), ...Object.values(cluster.logs).flat()] : [];
  return [...new Set([...ofBoards, ...ofCluster])];
}
