/** The socket options that the executive keeps. */
import { MAX_BUFFER_BYTES } from '../../net/stack/limits.js';
import { nextToAccept, setOptions, takeError } from '../../net/stack/sockets.js';
import type { Socket, SocketOptions } from '../../net/stack/state.js';
import { DEFAULT_MSS } from '../../net/stack/tcp/connection.js';
import { Errno, SocketOption } from '../abi/network.js';
import type { Result } from './calls.js';
import type { NetworkHost, OpenSocket } from './host.js';

type Names = Partial<Record<number, keyof SocketOptions>>;

const FLAGS: Names = {
  [SocketOption.REUSE_ADDRESS]: 'reuseAddress',
  [SocketOption.REUSE_PORT]: 'reusePort',
  [SocketOption.BROADCAST]: 'broadcast',
  [SocketOption.KEEP_ALIVE]: 'keepAlive',
  [SocketOption.NO_DELAY]: 'noDelay',
};
const BYTES: Names = {
  [SocketOption.TIME_TO_LIVE]: 'timeToLive',
  [SocketOption.TYPE_OF_SERVICE]: 'typeOfService',
};
const BUFFERS: Names = {
  [SocketOption.SEND_BUFFER]: 'sendBuffer',
  [SocketOption.RECEIVE_BUFFER]: 'receiveBuffer',
};
const MARKS: Names = {
  [SocketOption.SEND_LOW_WATER]: 'sendLowWater',
  [SocketOption.RECEIVE_LOW_WATER]: 'receiveLowWater',
};
const STORED: Names = { ...FLAGS, ...BYTES, ...BUFFERS, ...MARKS };

export function getOption({ state }: NetworkHost, socket: Socket, option: number): Result {
  switch (option) {
    case SocketOption.ERROR: {
      const error = takeError(socket);
      return error ? Errno[error] : 0;
    }
    case SocketOption.LISTENING:
      return Number(socket.backlog !== null);
    case SocketOption.CAN_ACCEPT:
      return Number(nextToAccept(state, socket) !== undefined);
    case SocketOption.SEGMENT_SIZE:
      return socket.connection?.mss ?? DEFAULT_MSS;
    case SocketOption.READABLE_BYTES:
      return socket.received.length + socket.datagramBytes;
  }
  const name = STORED[option];
  return name ? Number(socket.options[name]) : 'ENOPROTOOPT';
}

export function setOption(
  host: NetworkHost,
  { socket, descriptor }: OpenSocket,
  option: number,
  value: number,
): Result {
  if (option === SocketOption.SEND_WAKEUP) return void (descriptor.wantsSendWakeup = value !== 0);
  if (option === SocketOption.RECEIVE_WAKEUP) return void (descriptor.wantsReceiveWakeup = value !== 0);
  const name = STORED[option];
  if (!name) return 'ENOPROTOOPT';
  if (option in FLAGS) return setOptions(host, socket, { [name]: value !== 0 });
  if (option in BYTES)
    return value < 0 || value > 0xff ? 'EINVAL' : setOptions(host, socket, { [name]: value });
  if (value < 1) return 'EINVAL';
  if (option in BUFFERS && value > MAX_BUFFER_BYTES) return 'ENOBUFS';

  const options: SocketOptions = { ...socket.options, [name]: value };
  options.sendLowWater = Math.min(options.sendLowWater, options.sendBuffer);
  options.receiveLowWater = Math.min(options.receiveLowWater, options.receiveBuffer);
  setOptions(host, socket, options);
}
