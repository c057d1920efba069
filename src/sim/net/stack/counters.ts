/** What a stack counts. The names are those of the JSON statistics. */
import * as v from 'valibot';
import { count, fields, type Field } from '../../engine/saved-state.js';

const NAMES = {
  ethernet: ['malformed', 'notForUs', 'unknownType'],
  arp: ['received', 'malformed', 'requestsSent', 'repliesSent', 'conflicts', 'packetsDropped'],
  ip: [
    'received',
    'tooShort',
    'badVersion',
    'badHeaderLength',
    'badChecksum',
    'badLength',
    'truncated',
    'badAddress',
    'notForUs',
    'unknownProtocol',
    'delivered',
    'fragmentsReceived',
    'fragmentsDropped',
    'fragmentsTimedOut',
    'reassembled',
    'sent',
    'rawSent',
    'fragmented',
    'fragmentsSent',
    'noRoute',
  ],
  icmp: [
    'received',
    'tooShort',
    'badChecksum',
    'badQuote',
    'echoesReceived',
    'echoRepliesReceived',
    'unreachablesReceived',
    'echoRepliesSent',
    'unreachablesSent',
    'timeExceededSent',
  ],
  udp: [
    'received',
    'tooShort',
    'badLength',
    'badChecksum',
    'noPort',
    'noPortBroadcast',
    'socketFull',
    'sent',
  ],
  tcp: [
    'connectionsInitiated',
    'connectionsAccepted',
    'connectionsEstablished',
    'connectionsDropped',
    'attemptsFailed',
    'connectionsClosed',
    'listenOverflows',
    'roundTripsTimed',
    'retransmitTimeouts',
    'fastRetransmits',
    'keepAliveProbes',
    'sent',
    'dataSegmentsSent',
    'dataBytesSent',
    'segmentsRetransmitted',
    'bytesRetransmitted',
    'acksSent',
    'delayedAcksSent',
    'windowProbesSent',
    'windowUpdatesSent',
    'controlSegmentsSent',
    'resetsSent',
    'received',
    'tooShort',
    'badChecksum',
    'badOffset',
    'badOptions',
    'segmentsInOrder',
    'bytesInOrder',
    'duplicateSegments',
    'segmentsOutOfOrder',
    'bytesOutOfOrder',
    'segmentsAfterWindow',
    'segmentsAfterClose',
    'duplicateAcks',
    'acksOfUnsentData',
    'acksReceived',
    'bytesAcknowledged',
    'resetsReceived',
  ],
  /** `drops` is data that arrived, and `waits` data to send, for which the pool had no room. */
  pool: ['drops', 'waits'],
} as const;

export type Counters = {
  -readonly [Group in keyof typeof NAMES]: Record<(typeof NAMES)[Group][number], number>;
};

function forEachCounter<Leaf, Group>(
  leaf: Leaf,
  group: (leaves: Record<string, Leaf>) => Group,
): Record<string, Group> {
  const leaves = (names: readonly string[]): Group =>
    group(Object.fromEntries(names.map((name) => [name, leaf])));
  return Object.fromEntries(Object.entries(NAMES).map(([name, names]) => [name, leaves(names)]));
}

export function zeroCounters(): Counters {
  return forEachCounter(0, (group) => group) as Counters;
}

export const counters = v.lazy(() =>
  fields(forEachCounter(count, (group) => fields(group))),
) as unknown as Field<Counters>;
