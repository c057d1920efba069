/** Which addresses are ours, and where a packet goes next. */
import {
  ANY_ADDRESS,
  BROADCAST_ADDRESS,
  isGroupAddress,
  isLoopback,
  networkOf,
  onSameNetwork,
} from '../wire/address.js';
import { MAX_ROUTES } from './limits.js';
import type { NetworkInterface, Route, SocketError, StackState } from './state.js';

export interface Path {
  via: NetworkInterface;
  nextHop: number;
  /** For a sender that has chosen none. */
  source: number;
  route?: Route;
}

export function interfacesOf({ ethernet, loopback }: StackState): NetworkInterface[] {
  return ethernet ? [ethernet, loopback] : [loopback];
}

export function hasAddress(via: NetworkInterface | null, address: number): boolean {
  return via?.addresses.some((own) => own.address === address) ?? false;
}

export function isOwnAddress(state: StackState, address: number): boolean {
  return hasAddress(state.ethernet, address) || hasAddress(state.loopback, address) || isLoopback(address);
}

export function isBroadcast({ ethernet }: StackState, address: number): boolean {
  if (address === BROADCAST_ADDRESS) return true;
  return ethernet?.addresses.some((own) => own.broadcast === address && own.address !== address) ?? false;
}

/** Whether it could be the address of one host. */
export function isUnicast(state: StackState, address: number): boolean {
  return address !== ANY_ADDRESS && !isGroupAddress(address) && !isBroadcast(state, address);
}

/** The path to a host on one of our networks, with that network's mask. */
export function directPath(state: StackState, destination: number): (Path & { mask: number }) | undefined {
  let best: (Path & { mask: number }) | undefined;
  for (const via of interfacesOf(state)) {
    for (const { address, mask, broadcast } of via.addresses) {
      const isOnNetwork = onSameNetwork(address, destination, mask) || destination === broadcast;
      if (isOnNetwork && (!best || mask > best.mask))
        best = { via, nextHop: destination, source: address, mask };
    }
  }
  return best;
}

function longestMatch(state: StackState, destination: number): Path | undefined {
  const direct = directPath(state, destination);
  let best: Path | undefined = direct;
  let bestMask = direct?.mask ?? -1;
  for (const route of state.routes) {
    if (route.mask <= bestMask || !onSameNetwork(route.destination, destination, route.mask)) continue;
    const toGateway = directPath(state, route.gateway);
    if (!toGateway) continue;
    best = { ...toGateway, nextHop: route.direct ? destination : route.gateway, route };
    bestMask = route.mask;
  }
  return best;
}

function anyPath(state: StackState, destination: number): Path | undefined {
  const { ethernet, loopback } = state;
  if (isOwnAddress(state, destination)) return { via: loopback, nextHop: destination, source: destination };
  if (destination === BROADCAST_ADDRESS && ethernet) {
    // This works before the interface has an address, for BOOTP.
    return { via: ethernet, nextHop: destination, source: ethernet.addresses[0]?.address ?? ANY_ADDRESS };
  }
  return isGroupAddress(destination) ? undefined : longestMatch(state, destination);
}

export function findPath(state: StackState, destination: number): Path | SocketError {
  const path = anyPath(state, destination);
  if (!path) return 'EHOSTUNREACH';
  return path.via.up ? path : 'ENETDOWN';
}

function indexOfRoute(state: StackState, destination: number, mask: number): number {
  const network = networkOf(destination, mask);
  return state.routes.findIndex((route) => route.destination === network && route.mask === mask);
}

/** A `direct` route says that the destination is on the same wire as `gateway`. */
export function addRoute(state: StackState, route: Omit<Route, 'uses'>): SocketError | undefined {
  if (!directPath(state, route.gateway)) return 'ENETUNREACH';
  if (indexOfRoute(state, route.destination, route.mask) >= 0) return 'EEXIST';
  if (state.routes.length >= MAX_ROUTES) return 'ENOBUFS';
  state.routes.push({ ...route, destination: networkOf(route.destination, route.mask), uses: 0 });
  return undefined;
}

export function deleteRoute(state: StackState, destination: number, mask: number): SocketError | undefined {
  const index = indexOfRoute(state, destination, mask);
  if (index < 0) return 'ESRCH';
  state.routes.splice(index, 1);
  return undefined;
}
