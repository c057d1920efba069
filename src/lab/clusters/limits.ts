/** The lab's bounds on clusters. docs/limits.md states them all. */
import { MiB } from '../../sim/units.js';

export const DEFAULT_CAPTURE_BYTES = 64 * MiB;
export const MAX_CAPTURE_BYTES = 256 * MiB;
export const MAX_SYSLOG_BYTES = 16 * MiB;
/** Changes of links, files, and what forwards bring in, as JSON. */
export const MAX_CLUSTER_INPUT_BYTES = 128 * MiB;
/** Above any log that a cluster can have written: each may pass its limit by one entry. */
export const MAX_IMPORTED_LOG_BYTES = 257 * MiB;
export const MAX_FORWARDS = 64;
/** TCP connections, and UDP peers, of one forward. */
export const MAX_FORWARD_CLIENTS = 256;
