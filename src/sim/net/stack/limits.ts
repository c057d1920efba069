/** The size of every table and queue of a stack. docs/limits.md lists them for users. */
import { KiB, MiB } from '../../units.js';

/** With connections that wait for `accept` or are closing. Those in TIME-WAIT give way to new ones. */
export const MAX_SOCKETS = 1024;
export const MAX_BACKLOG = 128;
/** One socket's send or receive buffer. */
export const MAX_BUFFER_BYTES = 256 * KiB;
/** What all sockets together may hold. */
export const MAX_POOL_BYTES = 16 * MiB;
export const MAX_POOL_DATAGRAMS = 16_384;
/** The separate pieces of one fragmented packet, or beyond a gap in one TCP stream. */
export const MAX_PIECES = 256;
/** Packets that are partly reassembled. The oldest gives way. */
export const MAX_REASSEMBLIES = 16;
/** The oldest gives way. */
export const MAX_NEIGHBOURS = 256;
/** Packets that wait for ARP. The oldest gives way. */
export const MAX_UNRESOLVED_PACKETS = 128;
export const MAX_LOOPBACK_PACKETS = 256;
/** For each interface. */
export const MAX_ADDRESSES = 32;
export const MAX_ROUTES = 256;

export const MIN_MTU = 72;
export const LOOPBACK_MTU = 16 * KiB;
