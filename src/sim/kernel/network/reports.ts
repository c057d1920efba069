/** The text of the `rtems_bsdnet_show_*` functions. Where RTEMS has the same counter, it has the same label. */
import { CLUSTER_BYTES } from '../../net/stack/socket-table.js';
import type { InterfaceStatistics, NetworkStatistics, RouteStatistics } from '../../net/stack/statistics.js';
import { NetworkReport } from '../abi/network.js';

type Labels<Group extends keyof NetworkStatistics> = Record<keyof NetworkStatistics[Group], string>;

const IP: Labels<'ip'> = {
  received: 'total packets received',
  badChecksum: 'checksum bad',
  truncated: 'packet too short',
  tooShort: 'not enough data',
  badHeaderLength: 'ip header length < data size',
  badLength: 'ip length < ip header length',
  fragmentsReceived: 'fragments received',
  fragmentsDropped: 'frags dropped (dups, out of space)',
  fragmentsTimedOut: 'fragments timed out',
  notForUs: 'packets rcvd for unreachable dest',
  badAddress: 'packets with a bad address',
  unknownProtocol: 'unknown or unsupported protocol',
  delivered: 'datagrams delivered to upper level',
  sent: 'total ip packets generated here',
  reassembled: 'total packets reassembled ok',
  fragmented: 'datagrams successfully fragmented',
  fragmentsSent: 'output fragments created',
  noRoute: 'packets discarded due to no route',
  badVersion: 'ip version != 4',
  rawSent: 'total raw ip packets generated',
};

const ICMP: Labels<'icmp'> = {
  echoRepliesSent: 'Type 0 sent',
  unreachablesSent: 'Type 3 sent',
  timeExceededSent: 'Type 11 sent',
  tooShort: 'packet < ICMP_MINLEN',
  badChecksum: 'bad checksum',
  badQuote: 'calculated bound mismatch',
  received: 'total packets received',
  echoRepliesReceived: 'Type 0 received',
  unreachablesReceived: 'Type 3 received',
  echoesReceived: 'Type 8 received',
};

const UDP: Labels<'udp'> = {
  received: 'total input packets',
  tooShort: 'packet shorter than header',
  badChecksum: 'checksum error',
  badLength: 'data length larger than packet',
  noPort: 'no socket on port',
  noPortBroadcast: 'of above, arrived as broadcast',
  socketFull: 'not delivered, input socket full',
  sent: 'total output packets',
};

const TCP: Labels<'tcp'> = {
  connectionsInitiated: 'connections initiated',
  connectionsAccepted: 'connections accepted',
  connectionsEstablished: 'connections established',
  connectionsDropped: 'connections dropped',
  attemptsFailed: 'embryonic connections dropped',
  connectionsClosed: 'conn. closed (includes drops)',
  roundTripsTimed: 'round trips timed',
  delayedAcksSent: 'delayed acks sent',
  retransmitTimeouts: 'retransmit timeouts',
  fastRetransmits: 'fast retransmits',
  keepAliveProbes: 'keepalive probes sent',
  sent: 'total packets sent',
  dataSegmentsSent: 'data packets sent',
  dataBytesSent: 'data bytes sent',
  segmentsRetransmitted: 'data packets retransmitted',
  bytesRetransmitted: 'data bytes retransmitted',
  acksSent: 'ack-only packets sent',
  windowProbesSent: 'window probes sent',
  windowUpdatesSent: 'window update-only packets sent',
  controlSegmentsSent: 'control (SYN|FIN|RST) packets sent',
  resetsSent: 'resets sent',
  received: 'total packets received',
  segmentsInOrder: 'packets received in sequence',
  bytesInOrder: 'bytes received in sequence',
  badChecksum: 'packets received with ccksum errs',
  badOffset: 'packets received with bad offset',
  badOptions: 'packets received with bad options',
  tooShort: 'packets received too short',
  duplicateSegments: 'duplicate-only packets received',
  segmentsOutOfOrder: 'out-of-order packets received',
  bytesOutOfOrder: 'out-of-order bytes received',
  segmentsAfterWindow: 'packets with data after window',
  segmentsAfterClose: 'packets rcvd after "close"',
  duplicateAcks: 'rcvd duplicate acks',
  acksOfUnsentData: 'rcvd acks for unsent data',
  acksReceived: 'rcvd ack packets',
  bytesAcknowledged: 'bytes acked by rcvd acks',
  resetsReceived: 'resets received',
  listenOverflows: 'listen queue overflows',
};

const LABEL_WIDTH = 35;
const COUNT_WIDTH = 12;
const HOST_MASK = '255.255.255.255';

const right = (value: string | number, width: number): string => `${value}`.padStart(width);

function section(title: string, lines: string[]): string[] {
  return [`************ ${title} ************`, ...lines, ''];
}

/** A counter that is 0 is left out. */
function counterSection<Name extends string>(
  title: string,
  labels: Record<Name, string>,
  counters: Record<NoInfer<Name>, number>,
): string[] {
  const names = (Object.keys(labels) as Name[]).filter((name) => counters[name] > 0);
  const lines = names.map((name) => right(labels[name], LABEL_WIDTH) + right(counters[name], COUNT_WIDTH));
  return section(`${title} Statistics`, lines);
}

function interfaceLines(via: InterfaceStatistics): string[] {
  const { mac, up } = via;
  const field = (name: string, address: string): string => `${name}:${address.padEnd(16)}`;
  const flags = [up && 'Up', mac ? 'Broadcast' : 'Loopback', up && 'Running', mac && 'Simplex'];
  return [
    `***** ${via.name} *****`,
    ...(mac ? [`Ethernet Address: ${mac.toUpperCase()}`] : []),
    ...via.addresses.map(({ address, broadcast, mask }) =>
      [field('Address', address), mac ? field('Broadcast Address', broadcast) : '', field('Net mask', mask)]
        .join('')
        .trimEnd(),
    ),
    `Flags: ${flags.filter(Boolean).join(' ')}`,
    `MTU:${via.mtu}  Rx packets:${via.packetsReceived}  Rx bytes:${via.bytesReceived}`,
    `Dropped:${via.dropped}  Tx packets:${via.packetsSent}  Tx bytes:${via.bytesSent}`,
  ];
}

function poolLines({ pool }: NetworkStatistics): string[] {
  const clusters = Math.floor(pool.bytes / CLUSTER_BYTES);
  const free = Math.max(0, clusters - Math.ceil(pool.usedBytes / CLUSTER_BYTES));
  return [
    `mbufs:${right(pool.datagrams, 4)}    clusters:${right(clusters, 4)}    free:${right(free, 4)}`,
    `drops:${right(pool.drops, 4)}       waits:${right(pool.waits, 4)}`,
  ];
}

function routeLines({ routes, neighbours, interfaces }: NetworkStatistics): string[] {
  const row = (
    destination: string,
    via: string,
    flags: string,
    uses: number | string,
    name: string,
  ): string => `${destination.padEnd(16)}${via.padEnd(19)}${flags.padEnd(6)}${right(uses, 9)} ${name}`;
  const flagsOf = ({ gateway, mask, uses }: RouteStatistics): string =>
    ['U', gateway && 'G', mask === HOST_MASK && 'H', uses !== null && 'S'].filter(Boolean).join('');
  return [
    row('Destination', 'Gateway/Mask/Hw', 'Flags', 'Use', 'Interface'),
    ...routes.map((route) => {
      const destination = route.mask === '0.0.0.0' ? 'default' : route.destination;
      return row(
        destination,
        route.gateway ?? route.mask,
        flagsOf(route),
        route.uses ?? '',
        route.interface ?? '-',
      );
    }),
    ...neighbours.map(({ address, mac }) =>
      row(address, mac?.toUpperCase() ?? '', 'UHL', '', interfaces[0]!.name),
    ),
  ];
}

const REPORTS: Partial<Record<number, (statistics: NetworkStatistics) => string[]>> = {
  [NetworkReport.INTERFACES]: ({ interfaces }) =>
    section('INTERFACE STATISTICS', interfaces.flatMap(interfaceLines)),
  [NetworkReport.IP]: ({ ip }) => counterSection('IP', IP, ip),
  [NetworkReport.ICMP]: ({ icmp }) => counterSection('ICMP', ICMP, icmp),
  [NetworkReport.UDP]: ({ udp }) => counterSection('UDP', UDP, udp),
  [NetworkReport.TCP]: ({ tcp }) => counterSection('TCP', TCP, tcp),
  [NetworkReport.POOL]: (statistics) => section('MBUF STATISTICS', poolLines(statistics)),
  [NetworkReport.ROUTES]: routeLines,
};

export function reportOf(kind: number, statistics: NetworkStatistics): string {
  return (REPORTS[kind]?.(statistics) ?? []).map((line) => `${line}\n`).join('');
}
