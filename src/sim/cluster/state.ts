/** A cluster's saved state. Each part that is left `unknown` here checks its own. */
import * as v from 'valibot';
import { MAX_PACKET_BYTES } from '../engine/link.js';
import { checkSaved, count, fields, flag, integer, list, nullable } from '../engine/saved-state.js';
import { BadField } from '../errors.js';
import { type SavedParcel, savedParcels } from '../net/transit.js';
import type { PageSource } from '../types.js';
import type { Cluster } from './cluster.js';
import { type ClusterConfig, configureCluster } from './config.js';
import { MPCI_CAPACITY } from './member.js';
import { damaged, type PageList, PageReader, PageWriter } from './pages.js';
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

const pageList = v.array(v.strictTuple([count, v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/))]));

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
    memories: fields({ shared: pageList, transit: pageList, files: pageList }),
  });
  return { ...checkSaved('cluster', schema, state), config };
}

type Parts = Pick<SavedCluster, 'members' | 'switch' | 'gateway' | 'memories'>;

/** Adds the pages that the parts name to `pages`. */
export function saveParts(cluster: Cluster, pages: Map<string, Uint8Array>): Parts {
  const [shared, transit, files] = [new PageWriter(), new PageWriter(), new PageWriter()];
  if (cluster.sharedMemory) shared.put(cluster.sharedMemory.bytes);
  return {
    members: cluster.members.map(({ ethernet, armed, packets }) => ({
      carrier: ethernet.up,
      armed,
      packets: packets.save(transit),
    })),
    switch: cluster.switch.save(transit),
    gateway: cluster.gateway.save(files),
    memories: { shared: shared.finish(pages), transit: transit.finish(pages), files: files.finish(pages) },
  };
}

export function loadParts(cluster: Cluster, saved: Parts, page: PageSource): void {
  const { memories } = saved;
  const { sharedMemory } = cluster;
  const transit = new PageReader(memories.transit, page);
  saved.members.forEach(({ carrier, armed, packets }, index) => {
    const member = cluster.members[index]!;
    member.ethernet.up = carrier;
    member.armed = armed;
    member.packets.load(packets, transit);
  });
  cluster.switch.load(saved.switch, transit);
  cluster.gateway.load(saved.gateway, new PageReader(memories.files, page));
  sharedMemory?.writeBytes(0, new PageReader(memories.shared, page).get(0, sharedMemory.size));
}
