/** The guest's end of UDP forwards. Each peer on the host has a port of the gateway, so answers find their way back. */
import { openSocket, socketById } from '../stack/socket-table.js';
import { close, setOptions } from '../stack/sockets.js';
import type { Socket } from '../stack/state.js';
import { receive, send } from '../stack/transfer.js';
import { MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import { addressOf, MAX_UDP_PEERS, type Context } from './state.js';
import type { ForwardInput } from './types.js';

export function dropPeer({ stack, state }: Context, id: number): void {
  const socket = socketById(stack.state, state.peers.find((peer) => peer.id === id)?.socket ?? null);
  if (socket) close(stack, socket);
  state.peers = state.peers.filter((peer) => peer.id !== id);
}

/** Also makes it the last to give way. */
function socketOfPeer(context: Context, id: number): Socket | undefined {
  const { stack, state } = context;
  const known = state.peers.find((peer) => peer.id === id);
  if (known) {
    state.peers = [...state.peers.filter((peer) => peer !== known), known];
    return socketById(stack.state, known.socket);
  }
  if (state.peers.length >= MAX_UDP_PEERS) dropPeer(context, state.peers[0]!.id);
  const socket = openSocket(stack.state, 'udp');
  if (socket === 'ENOBUFS') return undefined;
  setOptions(stack, socket, { sendBuffer: MAX_UDP_DATA_BYTES });
  state.peers.push({ id, socket: socket.id });
  return socket;
}

export function sendToGuest(
  context: Context,
  { id, board, port, data }: Extract<ForwardInput, { kind: 'datagram' }>,
): void {
  const address = addressOf(context, board);
  if (address === undefined) return;
  const socket = socketOfPeer(context, id);
  if (socket) send(context.stack, socket, Buffer.from(data, 'base64'), { address, port });
}

/** The socket is not connected, because a server may answer from another port, as TFTP's do. */
export function sendToHost(context: Context, id: number, socket: Socket): void {
  while (socket.datagrams.length > 0) {
    const received = receive(context.stack, socket, MAX_UDP_DATA_BYTES);
    if (typeof received === 'object') context.outputs.forward({ kind: 'datagram', id, data: received.data });
  }
}
