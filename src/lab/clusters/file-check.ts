/** Lets the command line check what users write about a cluster, before there is an image or a service. */
import type { ClusterSpec } from '../../contract/types.js';
import { configureCluster } from '../../sim/cluster/config.js';
import { BadField, BadInput, type FieldPath } from '../../sim/errors.js';
import { siteOf } from '../../sim/net/gateway/config.js';
import { LabError } from '../errors.js';
import { indexOfBoard } from './board-names.js';
import { clusterOptions } from './options.js';

export { boardList, CLUSTER_FIELDS, MEMBER_FIELDS } from '../../sim/cluster/config.js';

function at(field: FieldPath, check: () => unknown): void {
  try {
    check();
  } catch (error) {
    throw error instanceof BadInput || error instanceof LabError ? new BadField(field, error.message) : error;
  }
}

/** Throws `BadField`. */
export function checkCluster(spec: ClusterSpec): void {
  const { gateway, boards } = configureCluster(clusterOptions(spec));
  // One more at a time, so that a refusal which names no place still gets one.
  at(['gateway'], () => siteOf({ ...gateway, boards: [] }));
  for (const index of boards.keys())
    at(['boards', index], () => siteOf({ ...gateway, boards: boards.slice(0, index + 1) }));
  spec.forwards?.forEach(({ board }, index) =>
    at(['forwards', index, 'board'], () => indexOfBoard(boards, board)),
  );
}
