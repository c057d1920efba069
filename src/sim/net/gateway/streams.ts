/** The guest's end of forwarded TCP connections. Each direction moves only as fast as its far end takes the data. */
import { NS_PER_SECOND } from '../../units.js';
import { ByteQueue } from '../stack/byte-queue.js';
import { openSocket, socketById } from '../stack/socket-table.js';
import { close, connect, isConnected, setOptions, stopSending } from '../stack/sockets.js';
import type { Socket, SocketError } from '../stack/state.js';
import { isDrained, receive, send } from '../stack/transfer.js';
import { formatAddress } from '../wire/address.js';
import { formatNetwork } from './config.js';
import { addressOf, MAX_CONNECTIONS, type Context, type Stream } from './state.js';
import { FORWARD_WINDOW, type ForwardInput } from './types.js';

/** A board that has only just got its address may not listen yet, so for this long a refusal is not believed. */
const START_UP_NS = 2 * NS_PER_SECOND;
const RETRY_INTERVAL_NS = NS_PER_SECOND / 20;

function release({ stack }: Context, stream: Stream, abort: boolean): void {
  const socket = socketById(stack.state, stream.socket);
  if (socket) close(stack, socket, abort);
  stream.socket = null;
}

export function dropStream(context: Context, stream: Stream, abort = true): void {
  release(context, stream, abort);
  context.state.streams = context.state.streams.filter((other) => other !== stream);
}

function finish(context: Context, stream: Stream, error: string | null): void {
  dropStream(context, stream, error !== null);
  context.outputs.forward({ kind: 'closed', id: stream.id, error });
}

function explain(context: Context, { board, port, connected }: Stream, error: SocketError): string {
  const address = formatAddress(addressOf(context, board) ?? 0);
  const network = formatNetwork(context.site);
  if (error === 'EHOSTUNREACH')
    return `The board uses ${address}, which is not on ${network}. Give the gateway an address on the board's network.`;
  if (error === 'ECONNREFUSED') return `Nothing listens on port ${port} of ${address}.`;
  if (error === 'ECONNRESET' || error === 'EPIPE') return 'The guest reset the connection.';
  if (error === 'ETIMEDOUT' && connected) return 'The guest stopped answering.';
  if (error !== 'ETIMEDOUT') return `The connection to port ${port} of ${address} failed with ${error}.`;
  return `${address} does not answer. The board needs its link, and an address on ${network}.`;
}

function dial(context: Context, stream: Stream): void {
  const { stack } = context;
  const address = addressOf(context, stream.board);
  if (address === undefined) return finish(context, stream, `The cluster has no board ${stream.board}.`);
  release(context, stream, true);
  stream.retryAtNs = null;
  const socket = openSocket(stack.state, 'tcp');
  if (socket === 'ENOBUFS') return finish(context, stream, 'The gateway has no socket left.');
  stream.socket = socket.id;
  // The host's stack has gathered small writes already.
  setOptions(stack, socket, { noDelay: true });
  const error = connect(stack, socket, { address, port: stream.port });
  if (error && error !== 'EINPROGRESS') finish(context, stream, explain(context, stream, error));
}

export function openStream(
  context: Context,
  { id, board, port }: Extract<ForwardInput, { kind: 'connect' }>,
): void {
  const { state, outputs } = context;
  if (state.streams.length >= MAX_CONNECTIONS) {
    return outputs.forward({
      kind: 'closed',
      id,
      error: `At most ${MAX_CONNECTIONS} connections are forwarded at one time.`,
    });
  }
  const stream: Stream = {
    id,
    board,
    port,
    socket: null,
    retryAtNs: null,
    connected: false,
    toGuest: new ByteQueue(),
    credit: FORWARD_WINDOW,
    hostEnded: false,
    guestEnded: false,
  };
  state.streams.push(stream);
  dial(context, stream);
}

export function applyToStream(
  context: Context,
  stream: Stream,
  input: Extract<ForwardInput, { kind: 'data' | 'credit' | 'end' }>,
): void {
  if (input.kind === 'credit') {
    stream.credit = Math.min(stream.credit + input.bytes, FORWARD_WINDOW);
  } else if (input.kind === 'end') {
    stream.hostEnded = true;
  } else {
    const data = Buffer.from(input.data, 'base64');
    if (stream.hostEnded || stream.toGuest.length + data.length > FORWARD_WINDOW) {
      return finish(context, stream, 'The host sent more than the gateway had room for.');
    }
    stream.toGuest.push(data);
  }
  const socket = socketById(context.stack.state, stream.socket);
  if (socket) pumpStream(context, stream, socket);
}

function pumpToHost({ stack, outputs }: Context, stream: Stream, socket: Socket): void {
  const { id } = stream;
  const received = socket.received.length > 0 && stream.credit > 0 && receive(stack, socket, stream.credit);
  if (typeof received === 'object') {
    stream.credit -= received.data.length;
    outputs.forward({ kind: 'data', id, data: new Uint8Array(received.data) });
  }
  if (socket.cannotReceive && socket.received.length === 0 && !socket.error && !stream.guestEnded) {
    stream.guestEnded = true;
    outputs.forward({ kind: 'end', id });
  }
}

function pumpToGuest({ stack, outputs }: Context, stream: Stream, socket: Socket): void {
  const { id, toGuest } = stream;
  if (socket.cannotSend) return;
  const bytes = toGuest.length > 0 && send(stack, socket, toGuest.peek());
  if (typeof bytes === 'number') {
    toGuest.take(bytes);
    outputs.forward({ kind: 'credit', id, bytes });
  }
  if (stream.hostEnded && toGuest.length === 0) stopSending(stack, socket);
}

export function pumpStream(context: Context, stream: Stream, socket: Socket): void {
  const { state } = context;
  stream.connected ||= isConnected(socket);
  if (stream.connected) {
    pumpToHost(context, stream, socket);
    pumpToGuest(context, stream, socket);
  }
  const isStartingUp = state.nowNs < (state.sightings[stream.board]?.sinceNs ?? -Infinity) + START_UP_NS;
  if (socket.error === 'ECONNREFUSED' && isStartingUp) {
    release(context, stream, true);
    stream.retryAtNs = state.nowNs + RETRY_INTERVAL_NS;
  } else if (socket.error) {
    // What the guest sent before the failure still goes to the host.
    if (socket.received.length === 0) finish(context, stream, explain(context, stream, socket.error));
  } else if (stream.guestEnded && socket.cannotSend && isDrained(socket)) {
    finish(context, stream, null);
  }
}

/** The board has shown its address. Connections that wait for it try now, unless ARP is about to release their SYNs. */
export function redialStreams(context: Context, board: number): void {
  if (context.stack.state.unresolved.some(({ nextHop }) => nextHop === addressOf(context, board))) return;
  for (const stream of context.state.streams) {
    if (stream.board === board && !stream.connected) dial(context, stream);
  }
}

export function runStreamTimers(context: Context): void {
  for (const stream of context.state.streams) {
    if (stream.retryAtNs !== null && stream.retryAtNs <= context.state.nowNs) dial(context, stream);
  }
}
