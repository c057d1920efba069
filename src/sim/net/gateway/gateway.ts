/** The one host that a cluster has beside its boards: their servers, and the guests' end of its forwards. */
import type { SavedState } from '../../engine/saved-state.js';
import { KiB } from '../../units.js';
import { interfaceAddress, newInterface } from '../stack/interfaces.js';
import { isOwnAddress, isUnicast } from '../stack/routes.js';
import { load, save } from '../stack/saved-fields.js';
import { openSocket } from '../stack/socket-table.js';
import { newStackState, receiveFrame, receiveLooped, runTimers } from '../stack/stack.js';
import type { Socket } from '../stack/state.js';
import { statisticsOf, type NetworkStatistics } from '../stack/statistics.js';
import { receive, send } from '../stack/transfer.js';
import { ANY_ADDRESS, formatAddress } from '../wire/address.js';
import { get48 } from '../wire/bytes.js';
import { decodeArp, decodeFrame, ETHERNET_MTU, EtherType } from '../wire/ethernet.js';
import { decodePacket } from '../wire/ip.js';
import { MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import { GATEWAY_MAC, isHostOn, siteOf, type Site } from './config.js';
import { BOOTP_SERVER_PORT, serveBootp } from './dhcp.js';
import { DNS_PORT, serveDns } from './dns.js';
import { dropPeer, sendToGuest, sendToHost } from './peers.js';
import {
  addressOf,
  GATEWAY_FORMAT,
  type Context,
  type GatewayState,
  type Request,
  type Service,
} from './state.js';
import {
  applyToStream,
  dropStream,
  openStream,
  pumpStream,
  redialStreams,
  runStreamTimers,
} from './streams.js';
import { serveSyslog, SYSLOG_PORT } from './syslog.js';
import { continueTransfer, runTransferTimers, serveTftp, TFTP_PORT } from './tftp.js';
import { NTP_PORT, serveNtp, serveTime, TIME_PORT } from './time.js';
import type { ForwardInput, GatewayConfig, GatewayOutputs } from './types.js';

export { GATEWAY_MAC } from './config.js';
export { forwardInput } from './forward-input.js';

const SERVICES = new Map<number, Service>([
  [TIME_PORT, serveTime],
  [DNS_PORT, serveDns],
  [BOOTP_SERVER_PORT, serveBootp],
  [TFTP_PORT, serveTftp],
  [NTP_PORT, serveNtp],
  [SYSLOG_PORT, serveSyslog],
]);
/** A whole window at once is fewer frames than a guest's driver has room for. */
const TCP_BUFFER_BYTES = 32 * KiB;
const UDP_BUFFER_BYTES = 128 * KiB;
/** For a request that came from the gateway itself. */
const NO_BOARD = -1;

function newState(site: Site): GatewayState {
  const stack = newStackState({
    router: true,
    tcpSendBuffer: TCP_BUFFER_BYTES,
    tcpReceiveBuffer: TCP_BUFFER_BYTES,
    udpReceiveBuffer: UDP_BUFFER_BYTES,
  });
  const ethernet = newInterface('eth0', get48(GATEWAY_MAC, 0), ETHERNET_MTU);
  stack.ethernet = { ...ethernet, up: true, addresses: [interfaceAddress(site.address, site.mask)] };
  for (const port of SERVICES.keys()) {
    const socket = openSocket(stack, 'udp') as Socket;
    socket.local.port = port;
    socket.options.broadcast = port === BOOTP_SERVER_PORT;
  }
  const sightings = site.hosts.map(() => null);
  return { nowNs: 0, stack, sightings, streams: [], peers: [], transfers: [], malformedRequests: 0 };
}

function senderOf(bytes: Uint8Array): number {
  const frame = decodeFrame(bytes);
  if (frame?.type === EtherType.arp) return decodeArp(frame.payload)?.sender ?? ANY_ADDRESS;
  const packet = frame?.type === EtherType.ip ? decodePacket(frame.payload) : undefined;
  return typeof packet === 'object' ? packet.source : ANY_ADDRESS;
}

export class Gateway {
  private readonly context: Context;
  /** Empty between two calls. */
  private readonly woken = new Set<Socket>();

  constructor(config: GatewayConfig, outputs: GatewayOutputs, saved?: unknown) {
    const site = siteOf(config);
    const state = saved === undefined ? newState(site) : load('gateway', GATEWAY_FORMAT, saved);
    const stack = {
      state: state.stack,
      nowNs: () => state.nowNs,
      transmit: (frame: Uint8Array) => outputs.transmit(frame),
      wake: (socket: Socket) => void this.woken.add(socket),
    };
    this.context = { site, state, stack, outputs };
  }

  /** When `advance` is next due. */
  get deadlineNs(): number {
    const { stack, streams, transfers, nowNs } = this.context.state;
    let deadlineNs = stack.deadlineNs ?? Infinity;
    for (const { retryAtNs } of streams) deadlineNs = Math.min(deadlineNs, retryAtNs ?? Infinity);
    for (const { retryAtNs } of transfers) deadlineNs = Math.min(deadlineNs, retryAtNs);
    return Math.max(deadlineNs, nowNs);
  }

  advance(nowNs: number): void {
    const { context } = this;
    context.state.nowNs = nowNs;
    runTimers(context.stack);
    runStreamTimers(context);
    runTransferTimers(context);
    this.settle();
  }

  /** `board` is the port of the switch that the frame came from. */
  receive(frame: Uint8Array, board: number, nowNs: number): void {
    this.context.state.nowNs = nowNs;
    this.sight(board, senderOf(frame));
    receiveFrame(this.context.stack, frame);
    this.settle(board);
  }

  apply(input: ForwardInput, nowNs: number): void {
    const { context } = this;
    const { state } = context;
    state.nowNs = nowNs;
    if (input.kind === 'abort-all') {
      for (const stream of state.streams) dropStream(context, stream);
      for (const { id } of state.peers) dropPeer(context, id);
    } else if (input.kind === 'datagram') {
      sendToGuest(context, input);
    } else {
      const stream = state.streams.find(({ id }) => id === input.id);
      if (input.kind === 'connect' || input.kind === 'abort') {
        if (stream) dropStream(context, stream);
        if (input.kind === 'connect') openStream(context, input);
        else dropPeer(context, input.id);
      } else if (stream) {
        applyToStream(context, stream, input);
      }
    }
    this.settle();
  }

  addressOf(board: number): string {
    return formatAddress(addressOf(this.context, board) ?? ANY_ADDRESS);
  }

  statistics(): NetworkStatistics & { malformedRequests: number } {
    const { stack, malformedRequests } = this.context.state;
    return { ...statisticsOf(stack), malformedRequests };
  }

  save(): SavedState {
    return save(GATEWAY_FORMAT, this.context.state);
  }

  /**
   * Learns the address of a board that chose its own. An alias does not displace the one that DHCP gives, nor does an
   * address on another network displace one on this.
   */
  private sight(board: number, address: number): void {
    const { site, state } = this.context;
    const host = site.hosts[board];
    const known = state.sightings[board];
    const isHost = isUnicast(state.stack, address) && !isOwnAddress(state.stack, address);
    if (!host || known === undefined || !isHost || known?.address === address) return;
    if (known && isHostOn(site, known.address)) {
      if (known.address !== host.address && isHostOn(site, address)) known.address = address;
      return;
    }
    state.sightings[board] = { address, sinceNs: state.nowNs };
    redialStreams(this.context, board);
  }

  private settle(board = NO_BOARD): void {
    const { stack } = this.context;
    do {
      for (const socket of this.woken) {
        this.woken.delete(socket);
        if (!socket.orphaned) this.attend(socket, board);
      }
    } while (receiveLooped(stack));
  }

  private attend(socket: Socket, board: number): void {
    const { context } = this;
    const { streams, peers, transfers } = context.state;
    const hasSocket = (owner: { socket: number | null }): boolean => owner.socket === socket.id;
    const stream = streams.find(hasSocket);
    if (stream) return pumpStream(context, stream, socket);
    const peer = peers.find(hasSocket);
    if (peer) return sendToHost(context, peer.id, socket);
    const transfer = transfers.find(hasSocket);
    if (transfer) return continueTransfer(context, transfer, socket);
    this.serve(socket, board);
  }

  private serve(socket: Socket, board: number): void {
    const { stack, state } = this.context;
    const service = SERVICES.get(socket.local.port);
    while (socket.datagrams.length > 0) {
      const received = receive(stack, socket, MAX_UDP_DATA_BYTES);
      if (typeof received === 'string' || !received.from || board === NO_BOARD) continue;
      const { data, from } = received;
      const request: Request = {
        data,
        from,
        board,
        reply: (answer, to = from) => void send(stack, socket, answer, to),
      };
      if (service && !service(this.context, request)) state.malformedRequests++;
    }
  }
}
