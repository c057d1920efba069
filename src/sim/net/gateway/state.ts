/** Everything that a gateway remembers, and what its services share. */
import * as v from 'valibot';
import { count, fields, flag, integer, nullable, u32 } from '../../engine/saved-state.js';
import { byteQueue, bytes, time, timer, u16, upTo } from '../stack/saved-fields.js';
import { stackState, type Stack } from '../stack/state.js';
import { MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import type { Site } from './config.js';
import { FORWARD_WINDOW, type GatewayOutputs } from './types.js';

export const MAX_CONNECTIONS = 256;
/** The one that has been quiet for longest gives way. */
export const MAX_UDP_PEERS = 256;
export const MAX_TRANSFERS = 64;
export const [MIN_BLOCK_BYTES, MAX_BLOCK_BYTES] = [8, 65464];
const MAX_BOARDS = 1024;

/** Where a board was last heard from, and since when. */
const sighting = fields({ address: u32, sinceNs: time });

/** A forwarded TCP connection. */
const stream = fields({
  id: count,
  board: count,
  port: u16,
  /** Null between two attempts to connect. */
  socket: nullable(count),
  retryAtNs: timer,
  connected: flag,
  /** What the host sent and the socket has not yet taken. */
  toGuest: byteQueue(FORWARD_WINDOW),
  /** How much the host will still take. */
  credit: integer(0, FORWARD_WINDOW),
  hostEnded: flag,
  guestEnded: flag,
});

/** A forwarded UDP peer. */
const peer = fields({ id: count, socket: count });

/** A TFTP download. */
const transfer = fields({
  socket: count,
  file: v.string(),
  isText: flag,
  blockBytes: integer(MIN_BLOCK_BYTES, MAX_BLOCK_BYTES),
  timeoutNs: v.pipe(time, v.minValue(1)),
  /** The block that waits for its ACK. It is 0 for the options. */
  block: count,
  packet: bytes(MAX_UDP_DATA_BYTES),
  /** The next byte of the file. */
  offset: count,
  /** In text, the second byte of a pair that the last block had no room for. */
  carry: nullable(integer(0, 0xff)),
  isLast: flag,
  retries: count,
  retryAtNs: time,
});

export const GATEWAY_FORMAT = {
  version: 1,
  fields: fields({
    nowNs: time,
    stack: stackState,
    sightings: upTo(MAX_BOARDS, nullable(sighting)),
    streams: upTo(MAX_CONNECTIONS, stream),
    peers: upTo(MAX_UDP_PEERS, peer),
    transfers: upTo(MAX_TRANSFERS, transfer),
    /** Requests that a service could not read. */
    malformedRequests: count,
  }),
};

export type GatewayState = v.InferOutput<typeof GATEWAY_FORMAT.fields>;
export type Stream = v.InferOutput<typeof stream>;
export type Transfer = v.InferOutput<typeof transfer>;

export interface Context {
  readonly site: Site;
  readonly state: GatewayState;
  readonly stack: Stack;
  readonly outputs: GatewayOutputs;
}

/** A datagram for one of the gateway's services. */
export interface Request {
  data: Uint8Array;
  from: { address: number; port: number };
  board: number;
  /** Sends from the service's port, by default to where the request came from. */
  reply(data: Uint8Array, to?: { address: number; port: number }): void;
}

/** Returns false for a request that is malformed. */
export type Service = (context: Context, request: Request) => boolean;

/** The address that the board uses, which is the one that DHCP gives it until it shows another. */
export function addressOf({ site, state }: Context, board: number): number | undefined {
  const host = site.hosts[board];
  return host?.isFixed ? host.address : (state.sightings[board]?.address ?? host?.address);
}
