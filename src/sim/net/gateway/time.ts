/** Simulated time, from a primary NTP server (RFC 5905) and by the Time Protocol (RFC 868). */
import { NS_PER_SECOND } from '../../units.js';
import { bytes32, get8, put32 } from '../wire/bytes.js';
import type { Context, Service } from './state.js';

export const TIME_PORT = 37;
export const NTP_PORT = 123;
const PACKET_BYTES = 48;
const TIMESTAMP_BYTES = 8;
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;
const Offset = {
  mode: 0,
  stratum: 1,
  poll: 2,
  precision: 3,
  referenceId: 12,
  reference: 16,
  origin: 24,
  receive: 32,
  transmit: 40,
} as const;
const Mode = { client: 3, server: 4 } as const;
const MODE_MASK = 0x07;
const VERSION_SHIFT = 3;
const NEWEST_VERSION = 4;
const PRIMARY_STRATUM = 1;
/** As a power of two: about a microsecond. */
const PRECISION = -20;
/** An X marks an identifier that is not registered. */
const REFERENCE_ID = 'XSIM';

function secondsSince1900({ site, state }: Context): number {
  return SECONDS_FROM_1900_TO_1970 + site.epochSeconds + Math.floor(state.nowNs / NS_PER_SECOND);
}

export const serveTime: Service = (context, { reply }) => {
  reply(Uint8Array.from(bytes32(secondsSince1900(context))));
  return true;
};

export const serveNtp: Service = (context, { data, reply }) => {
  const version = (get8(data, Offset.mode) >> VERSION_SHIFT) & MODE_MASK;
  if (data.length < PACKET_BYTES || version < 1 || version > NEWEST_VERSION) return false;
  if ((get8(data, Offset.mode) & MODE_MASK) !== Mode.client) return true;

  const packet = new Uint8Array(PACKET_BYTES);
  packet[Offset.mode] = (version << VERSION_SHIFT) | Mode.server;
  packet[Offset.stratum] = PRIMARY_STRATUM;
  packet[Offset.poll] = get8(data, Offset.poll);
  packet[Offset.precision] = PRECISION;
  packet.set(Buffer.from(REFERENCE_ID), Offset.referenceId);
  packet.set(data.subarray(Offset.transmit, Offset.transmit + TIMESTAMP_BYTES), Offset.origin);
  const fraction = Math.floor(((context.state.nowNs % NS_PER_SECOND) / NS_PER_SECOND) * 2 ** 32);
  for (const offset of [Offset.reference, Offset.receive, Offset.transmit]) {
    put32(packet, offset, secondsSince1900(context));
    put32(packet, offset + 4, fraction);
  }
  reply(packet);
  return true;
};
