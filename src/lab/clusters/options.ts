import type { ClusterSpec, Limits } from '../../contract/types.js';
import { CLUSTER_FIELDS, type ClusterOptions, memberOptions } from '../../sim/cluster/config.js';
import { definedOf } from '../options.js';

/** What a checkpoint or a replay fixes, beside the boards. */
export const FIXED_FIELDS = Object.keys(CLUSTER_FIELDS) as (keyof typeof CLUSTER_FIELDS)[];

/** The options that a request gives, as the simulator takes them. */
export function clusterOptions(spec: Partial<ClusterSpec>): ClusterOptions {
  const given = Object.fromEntries(FIXED_FIELDS.map((field) => [field, spec[field]]));
  return { ...definedOf(given), boards: (spec.boards ?? []).map(memberOptions) };
}

/** The cluster has the limits on time; a board keeps those on its own counts. */
export function limitsOfBoard({ instructions, consoleBytes }: Limits): Limits {
  return { instructions, consoleBytes };
}
