/** The outer form of a cluster's saved state. Each part that is left `unknown` here checks its own. */
import * as v from 'valibot';
import { MAX_PACKET_BYTES } from '../engine/link.js';
import { checkSaved, count, fields, flag, integer, list, nullable } from '../engine/saved-state.js';
import { BadField } from '../errors.js';
import { type SavedParcel, savedParcels } from '../net/transit.js';
import { type ClusterConfig, configureCluster } from './config.js';
import { MPCI_CAPACITY } from './member.js';
import { damaged, type PageList } from './pages.js';
import type { ClusterState } from './types.js';

/** Nanoseconds stay exact as doubles up to here, with room for a latency. It is 104 days. */
export const LAST_NS = 9e15;

export interface SavedCluster extends ClusterState {
  version: 1;
  /** Whose turn it is, or null between two quanta. */
  turn: number | null;
  members: { carrier: boolean; armed: boolean; packets: SavedParcel[] }[];
  switch: unknown;
  gateway: unknown;
  memories: Record<'shared' | 'transit' | 'files', PageList>;
}

const pages = v.array(v.strictTuple([count, v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/))]));

function savedConfig(state: unknown): ClusterConfig {
  try {
    return configureCluster(checkSaved('cluster', v.object({ config: v.unknown() }), state).config);
  } catch (error) {
    throw error instanceof BadField ? damaged(`its cluster's options are wrong (${error.message})`) : error;
  }
}

export function checkClusterState(state: unknown): SavedCluster {
  const config = savedConfig(state);
  const boards = config.boards.length;
  const packets = savedParcels(boards, integer(0, MAX_PACKET_BYTES), MPCI_CAPACITY);
  const schema = fields({
    version: v.literal(1),
    config: v.unknown(),
    simulatedNs: v.pipe(integer(0, LAST_NS), v.multipleOf(config.quantumNs)),
    turn: nullable(integer(0, boards - 1)),
    members: list(fields({ carrier: flag, armed: flag, packets }), boards),
    switch: v.unknown(),
    gateway: v.unknown(),
    memories: fields({ shared: pages, transit: pages, files: pages }),
  });
  return { ...checkSaved('cluster', schema, state), config };
}
