/** The calls for interfaces, routes and reports, and those of the network task. */
import { deleteAddress, newInterface, setAddress } from '../../net/stack/interfaces.js';
import { LOOPBACK_MTU, MIN_MTU } from '../../net/stack/limits.js';
import { addRoute, deleteRoute } from '../../net/stack/routes.js';
import { MAX_INTERFACE_NAME, type NetworkInterface } from '../../net/stack/state.js';
import { statisticsOf } from '../../net/stack/statistics.js';
import { isGroupMac } from '../../net/wire/address.js';
import { get48 } from '../../net/wire/bytes.js';
import { ETHERNET_MTU, MAC_BYTES, MAX_FRAME_BYTES } from '../../net/wire/ethernet.js';
import { NetworkInterface as Index } from '../abi/network.js';
import type { Arguments } from '../port.js';
import type { NetworkCall, NetworkCalls, Result } from './calls.js';
import type { NetworkHost } from './host.js';
import { reportOf } from './reports.js';
import { MAX_ARRIVED_FRAMES } from './state.js';

/** A driver's receive buffers by default, and the length of BSD's IP input queue behind them. */
const DEFAULT_RECEIVE_BUFFERS = 32;
const INPUT_QUEUE_FRAMES = 50;
const REPORT_CYCLES = 10_000;
const VISIBLE_NAME = /^[!-~]+$/;

function readName({ kernel: { space } }: NetworkHost, address: number): string | undefined {
  let name = '';
  for (let at = address; name.length <= MAX_INTERFACE_NAME && space.isReadable(at, 1); at++) {
    const [byte = 0] = space.readBytes(at, 1);
    if (byte === 0) return VISIBLE_NAME.test(name) ? name : undefined;
    name += String.fromCharCode(byte);
  }
  return undefined;
}

function attach(host: NetworkHost, a: Arguments): Result {
  const { state, own, kernel } = host;
  const name = readName(host, a.word(0));
  const macAddress = a.word(1);
  const mtu = a.u32(2) || ETHERNET_MTU;
  if (macAddress !== 0 && !kernel.space.isReadable(macAddress, MAC_BYTES)) return 'EFAULT';
  const mac = get48(
    macAddress === 0 ? kernel.host.link.ethernet.mac : kernel.space.readBytes(macAddress, MAC_BYTES),
    0,
  );
  if (name === undefined || isGroupMac(mac) || mtu < MIN_MTU || mtu > ETHERNET_MTU) return 'EINVAL';
  // It can be attached again after it was detached.
  if (name === state.loopback.name || (state.ethernet && state.ethernet.name !== name)) return 'EEXIST';
  state.ethernet = Object.assign(state.ethernet ?? newInterface(name, mac, mtu), { mac, mtu });
  state.ethernet.up = state.ethernet.addresses.length > 0;
  own.ignoresBroadcasts = a.u32(3) !== 0;
  own.maxArrived = Math.min((a.u32(4) || DEFAULT_RECEIVE_BUFFERS) + INPUT_QUEUE_FRAMES, MAX_ARRIVED_FRAMES);
}

/** For a call whose first argument is an interface's index. */
function onInterface(call: (host: NetworkHost, via: NetworkInterface, a: Arguments) => Result): NetworkCall {
  return (host, a) => {
    const { ethernet, loopback } = host.state;
    const via = { [Index.ETHERNET]: ethernet, [Index.LOOPBACK]: loopback }[a.u32(0)];
    return via ? call(host, via, a) : 'ENXIO';
  };
}

/** Writes an `Interface_Information`. */
function describe({ kernel: { space } }: NetworkHost, via: NetworkInterface, a: Arguments): Result {
  const out = a.word(1);
  const name = Buffer.alloc(MAX_INTERFACE_NAME + 1);
  const mac = via.mac ?? 0;
  name.write(via.name, 'latin1');
  space.writeBytes(out, name);
  space
    .writer(out + name.length)
    .u32(Math.floor(mac / 2 ** 32), mac, Number(via.up), via.mtu, via.addresses.length);
}

function report({ kernel, state }: NetworkHost, a: Arguments): Result {
  const [out, size] = [a.word(1), a.word(2)];
  const text = Buffer.from(reportOf(a.u32(0), statisticsOf(state)), 'latin1');
  kernel.charge(REPORT_CYCLES + text.length);
  if (text.length < size) kernel.space.writeBytes(out, Buffer.concat([text], text.length + 1));
  return text.length;
}

export const INTERFACE_CALLS: Omit<NetworkCalls<'network'>, '_Network_Initialize'> = {
  _Network_Attach: attach,
  _Network_Set_tap: ({ own }, a) => void (own.isTapped = a.u32(0) !== 0),
  _Network_Work: (host, a) => host.work(a.word(0), a.word(1)),
  _Network_Deliver: (host, a) =>
    host.deliver(host.kernel.space.readBytes(a.word(0), Math.min(a.word(1), MAX_FRAME_BYTES))),
  _Network_Report: report,
  _Interface_Get: onInterface(describe),
  _Interface_Set: onInterface((_, via, a) => {
    const mtu = a.u32(2);
    if (mtu < MIN_MTU || mtu > (via.mac === null ? LOOPBACK_MTU : ETHERNET_MTU)) return 'EINVAL';
    Object.assign(via, { up: a.u32(1) !== 0, mtu });
  }),
  _Interface_Get_address: onInterface(({ kernel }, via, a) => {
    const own = via.addresses[a.u32(1)];
    if (!own) return 'EADDRNOTAVAIL';
    kernel.space.writer(a.word(2)).u32(own.address, own.mask, own.broadcast);
  }),
  _Interface_Set_address: onInterface((host, via, a) => {
    const own = { address: a.u32(2), mask: a.u32(3), broadcast: a.u32(4) };
    return setAddress(host, via, own, a.u32(1) === 0 ? undefined : 0);
  }),
  _Interface_Delete_address: onInterface((_, via, a) => deleteAddress(via, a.u32(1))),
  _Route_Add: ({ state }, a) =>
    addRoute(state, { destination: a.u32(0), mask: a.u32(1), gateway: a.u32(2), direct: a.u32(3) !== 0 }),
  _Route_Delete: ({ state }, a) => deleteRoute(state, a.u32(0), a.u32(1)),
};
