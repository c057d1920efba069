/** A stack as users see it: addresses as text, and no buffers' contents. */
import { formatAddress, formatMac, networkOf, type Endpoint } from '../wire/address.js';
import { zeroCounters, type Counters } from './counters.js';
import { directPath, interfacesOf } from './routes.js';
import { poolUse, queuedDatagrams } from './socket-table.js';
import type { NetworkInterface, Socket, StackState } from './state.js';

type InterfaceCounters = NetworkInterface['counters'];

export interface InterfaceStatistics extends InterfaceCounters {
  name: string;
  mac: string | null;
  up: boolean;
  mtu: number;
  addresses: { address: string; mask: string; broadcast: string }[];
}

export interface RouteStatistics {
  destination: string;
  mask: string;
  /** Null for a network that an interface is on. */
  gateway: string | null;
  /** Null while the gateway is on none of them. */
  interface: string | null;
  /** The packets that took a route which was added; null for an interface's own. */
  uses: number | null;
}

export interface SocketStatistics {
  protocol: Socket['protocol'];
  /** A TCP state, such as `listen` or `time-wait`. */
  state: string | null;
  local: string;
  remote: string | null;
  sendQueueBytes: number;
  receiveQueueBytes: number;
}

export interface NetworkStatistics extends Counters {
  interfaces: InterfaceStatistics[];
  routes: RouteStatistics[];
  neighbours: { address: string; mac: string | null }[];
  sockets: SocketStatistics[];
  pool: Counters['pool'] & { bytes: number; usedBytes: number; datagrams: number; usedDatagrams: number };
}

function formatEndpoint({ address, port }: Endpoint): string {
  return `${formatAddress(address)}:${port}`;
}

function describeInterface({
  name,
  mac,
  up,
  mtu,
  addresses,
  counters,
}: NetworkInterface): InterfaceStatistics {
  return {
    name,
    mac: mac === null ? null : formatMac(mac),
    up,
    mtu,
    addresses: addresses.map(({ address, mask, broadcast }) => ({
      address: formatAddress(address),
      mask: formatAddress(mask),
      broadcast: formatAddress(broadcast),
    })),
    ...counters,
  };
}

function describeRoutes(state: StackState): RouteStatistics[] {
  const added = state.routes.map((route) => ({
    destination: formatAddress(route.destination),
    mask: formatAddress(route.mask),
    gateway: route.direct ? null : formatAddress(route.gateway),
    interface: directPath(state, route.gateway)?.via.name ?? null,
    uses: route.uses,
  }));
  const own = interfacesOf(state).flatMap(({ name, addresses }) =>
    addresses.map(({ address, mask }) => ({
      destination: formatAddress(networkOf(address, mask)),
      mask: formatAddress(mask),
      gateway: null,
      interface: name,
      uses: null,
    })),
  );
  // An alias on the same network adds no route.
  return [...added, ...new Map(own.map((route) => [`${route.destination}/${route.mask}`, route])).values()];
}

function describeSocket(socket: Socket): SocketStatistics {
  const tcpState = socket.connection?.state ?? (socket.backlog === null ? 'closed' : 'listen');
  return {
    protocol: socket.protocol,
    state: socket.protocol === 'tcp' ? tcpState : null,
    local: formatEndpoint(socket.local),
    remote: socket.remote && formatEndpoint(socket.remote),
    sendQueueBytes: socket.sending.length,
    receiveQueueBytes: socket.received.length + socket.datagramBytes,
  };
}

/** For a host that has not started its stack. */
export function emptyStatistics(): NetworkStatistics {
  const counters = zeroCounters();
  const pool = { bytes: 0, usedBytes: 0, datagrams: 0, usedDatagrams: 0, ...counters.pool };
  return { interfaces: [], routes: [], neighbours: [], sockets: [], ...counters, pool };
}

export function statisticsOf(state: StackState): NetworkStatistics {
  const counters = structuredClone(state.counters);
  return {
    interfaces: interfacesOf(state).map(describeInterface),
    routes: describeRoutes(state),
    neighbours: state.neighbours.map(({ address, mac }) => ({
      address: formatAddress(address),
      mac: mac === null ? null : formatMac(mac),
    })),
    sockets: state.sockets.map(describeSocket),
    ...counters,
    pool: {
      bytes: state.settings.poolBytes,
      usedBytes: poolUse(state),
      datagrams: state.settings.poolDatagrams,
      usedDatagrams: queuedDatagrams(state),
      ...counters.pool,
    },
  };
}
