/** The calls on sockets. The SDK builds BSD's functions, and their waiting, from these. */
import { openSocket } from '../../net/stack/socket-table.js';
import {
  accept,
  bind,
  close,
  connect,
  isConnected,
  listen,
  stopReceiving,
  stopSending,
} from '../../net/stack/sockets.js';
import type { Socket } from '../../net/stack/state.js';
import { isReadable, receive, send } from '../../net/stack/transfer.js';
import type { Endpoint } from '../../net/wire/address.js';
import { NO_BYTES } from '../../net/wire/bytes.js';
import { MAX_PACKET_BYTES, Protocol } from '../../net/wire/ip.js';
import { SocketReceive } from '../abi/network.js';
import type { Arguments } from '../port.js';
import type { ErrorName, NetworkCall, NetworkCalls, Result } from './calls.js';
import type { NetworkHost, OpenSocket } from './host.js';
import { getOption, setOption } from './options.js';
import { select } from './select.js';

const PROTOCOLS = ['tcp', 'udp', 'icmp'] as const;

/** For a call whose first argument is a descriptor. */
function onSocket(call: (host: NetworkHost, open: OpenSocket, a: Arguments) => Result): NetworkCall {
  return (host, a) => {
    const open = host.find(a.u32(0));
    return open ? call(host, open, a) : 'EBADF';
  };
}

/** Gives a socket the descriptor that the SDK has chosen. If that cannot be, the socket is not made. */
function withDescriptor({ own }: NetworkHost, number: number, make: () => Socket | ErrorName): Result {
  if (own.descriptors[number] !== null) return 'ENFILE';
  const socket = make();
  if (typeof socket === 'string') return socket;
  own.descriptors[number] = {
    socket: socket.id,
    wantsSendWakeup: false,
    wantsReceiveWakeup: false,
    isSelected: false,
  };
}

function endpointOf(address: number, port: number): Endpoint {
  return { address, port: port & 0xffff };
}

function sendBytes(host: NetworkHost, { socket }: OpenSocket, a: Arguments): Result {
  const { space } = host.kernel;
  const [address, size, to] = [a.word(1), a.word(2), a.word(3)];
  if (size > 0 && !space.isReadable(address, size)) return 'EFAULT';
  // One byte more than could be taken is enough to be told so.
  const room =
    socket.protocol === 'tcp' ? socket.options.sendBuffer - socket.sending.length : MAX_PACKET_BYTES;
  const data = size === 0 ? NO_BYTES : space.readBytes(address, Math.min(size, Math.max(0, room) + 1));
  const result = send(
    host,
    socket,
    data,
    to === 0 ? undefined : endpointOf(space.u32(to), space.u32(to + 4)),
  );
  host.chargeCopy(data.length);
  return result;
}

function receiveBytes(host: NetworkHost, { socket }: OpenSocket, a: Arguments): Result {
  const { space } = host.kernel;
  const [address, size, flags] = [a.word(1), a.word(2), a.u32(3)];
  if (size > 0 && !space.isWritable(address, size)) return 'EFAULT';
  const hasData = socket.received.length > 0;
  if (socket.error && !hasData && flags & SocketReceive.KEEP_ERROR) return 0;
  const enough = flags & SocketReceive.LOW_WATER ? Math.min(size, socket.options.receiveLowWater) : 0;
  if (hasData && !isReadable(host.state, socket, enough)) return 'EWOULDBLOCK';
  const received = receive(host, socket, size, (flags & SocketReceive.PEEK) !== 0);
  if (received === 'EWOULDBLOCK' && size === 0) return 0;
  if (typeof received === 'string') return received;
  const { data, from, truncated } = received;
  if (data.length > 0) space.writeBytes(address, data);
  space.writer(a.word(4)).u32(from?.address ?? 0, from?.port ?? 0, Number(truncated));
  return data.length;
}

function shutDown(host: NetworkHost, { socket }: OpenSocket, a: Arguments): Result {
  if (socket.protocol === 'tcp' && !socket.remote) return 'ENOTCONN';
  if (a.u32(2) !== 0) stopSending(host, socket);
  if (a.u32(1) !== 0) stopReceiving(host, socket);
}

export const SOCKET_CALLS: NetworkCalls<'sockets'> = {
  _Socket_Open: (host, a) => {
    const protocol = PROTOCOLS.find((name) => Protocol[name] === a.u32(1));
    return protocol
      ? withDescriptor(host, a.u32(0), () => openSocket(host.state, protocol))
      : 'EPROTONOSUPPORT';
  },
  _Socket_Close: onSocket((host, open, a) => {
    const aborts = a.u32(1) !== 0;
    host.release(open);
    close(host, open.socket, aborts);
  }),
  _Socket_Bind: onSocket((host, { socket }, a) => bind(host, socket, endpointOf(a.u32(1), a.u32(2)))),
  _Socket_Listen: onSocket((host, { socket }, a) => listen(host, socket, a.u32(1))),
  _Socket_Accept: onSocket((host, { socket }, a) =>
    withDescriptor(host, a.u32(1), () => accept(host, socket)),
  ),
  _Socket_Connect: onSocket((host, { socket }, a) => connect(host, socket, endpointOf(a.u32(1), a.u32(2)))),
  _Socket_Shutdown: onSocket(shutDown),
  _Socket_Get_name: onSocket(({ kernel }, { socket }, a) => {
    const endpoint = a.u32(1) === 0 ? socket.local : isConnected(socket) && socket.remote;
    if (!endpoint) return 'ENOTCONN';
    kernel.space.writer(a.word(2)).u32(endpoint.address, endpoint.port);
  }),
  _Socket_Get_option: onSocket((host, { socket }, a) => getOption(host, socket, a.u32(1))),
  _Socket_Set_option: onSocket((host, open, a) => setOption(host, open, a.u32(1), a.u32(2) | 0)),
  _Socket_Send: onSocket(sendBytes),
  _Socket_Receive: onSocket(receiveBytes),
  _Socket_Wait: onSocket((host, open, a) => host.waitFor(open, a.u32(1), a.word(2), a.u32(3))),
  _Socket_Select: select,
};
