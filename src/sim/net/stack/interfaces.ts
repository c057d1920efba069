/** Interfaces and their addresses. */
import { broadcastOf, classMask, isGroupAddress } from '../wire/address.js';
import { MAX_ADDRESSES } from './limits.js';
import { sendArpRequest } from './link.js';
import type { InterfaceAddress, NetworkInterface, SocketError, Stack } from './state.js';

export function newInterface(name: string, mac: number | null, mtu: number): NetworkInterface {
  const counters = { packetsReceived: 0, bytesReceived: 0, packetsSent: 0, bytesSent: 0, dropped: 0 };
  return { name, mac, up: false, mtu, addresses: [], counters };
}

export function interfaceAddress(address: number, mask = classMask(address)): InterfaceAddress {
  return { address, mask, broadcast: broadcastOf(address, mask) };
}

/**
 * Sets the address at `index`, by default in place of an equal one or after the others. As in BSD, that brings the
 * interface up, and the address is announced.
 */
export function setAddress(
  stack: Stack,
  via: NetworkInterface,
  own: InterfaceAddress,
  index = via.addresses.findIndex(({ address }) => address === own.address),
): SocketError | undefined {
  if (isGroupAddress(own.address)) return 'EINVAL';
  if (index < 0 && via.addresses.length >= MAX_ADDRESSES) return 'ENOBUFS';
  via.addresses[index < 0 ? via.addresses.length : index] = own;
  via.up = true;
  if (via.mac !== null) sendArpRequest(stack, own.address, own.address);
  return undefined;
}

export function deleteAddress(via: NetworkInterface, address: number): SocketError | undefined {
  const index = via.addresses.findIndex((own) => own.address === address);
  if (index < 0) return 'EADDRNOTAVAIL';
  via.addresses.splice(index, 1);
  return undefined;
}
