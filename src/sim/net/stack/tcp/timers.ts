/** TCP's time-outs (RFC 9293, sections 3.8.1, 3.8.4, 3.8.6.1 and 3.10.8). */
import { NS_PER_SECOND } from '../../../units.js';
import { after, type Connection, type Socket, type Stack } from '../state.js';
import { onTimeout } from './congestion.js';
import { endConnection, isOpening, KEEP_ALIVE_IDLE_NS } from './connection.js';
import { abortConnection, output, probeWindow, sendAck, sendKeepAlive, sendSyn } from './output.js';

/** With the back-off, these take about six minutes. */
const MAX_RETRANSMISSIONS = 12;
/** A closed window is probed for as long as the peer answers, and then for this long. */
const MAX_SILENCE_NS = 10 * 60 * NS_PER_SECOND;
const KEEP_ALIVE_INTERVAL_NS = 75 * NS_PER_SECOND;

function retransmit(stack: Stack, socket: Socket, tcp: Connection): void {
  stack.state.counters.tcp.retransmitTimeouts++;
  if (tcp.retries >= MAX_RETRANSMISSIONS) return abortConnection(stack, socket, tcp, 'ETIMEDOUT');
  onTimeout(tcp);
  tcp.retries++;
  if (isOpening(tcp)) return sendSyn(stack, socket, tcp);
  tcp.sndNxt = tcp.sndUna;
  output(stack, socket, tcp);
}

function persist(stack: Stack, socket: Socket, tcp: Connection): void {
  if (stack.nowNs() - tcp.lastReceivedNs >= MAX_SILENCE_NS)
    return abortConnection(stack, socket, tcp, 'ETIMEDOUT');
  tcp.retries = Math.min(tcp.retries + 1, MAX_RETRANSMISSIONS);
  probeWindow(stack, socket, tcp);
}

function acknowledge(stack: Stack, socket: Socket, tcp: Connection): void {
  stack.state.counters.tcp.delayedAcksSent++;
  sendAck(stack, socket, tcp);
}

function expire(stack: Stack, socket: Socket, tcp: Connection): void {
  if (isOpening(tcp)) return endConnection(stack, socket, 'ETIMEDOUT');
  if (tcp.state === 'time-wait' || (tcp.state === 'fin-wait-2' && socket.orphaned)) {
    return endConnection(stack, socket, null);
  }
  if (!socket.options.keepAlive) return;
  const overdueNs = stack.nowNs() - tcp.lastReceivedNs - KEEP_ALIVE_IDLE_NS;
  if (overdueNs >= MAX_SILENCE_NS) return abortConnection(stack, socket, tcp, 'ETIMEDOUT');
  if (overdueNs >= 0) sendKeepAlive(stack, socket, tcp);
  tcp.expireAtNs = after(stack, Math.max(-overdueNs, KEEP_ALIVE_INTERVAL_NS));
}

const TIMERS = [
  ['retransmitAtNs', retransmit],
  ['persistAtNs', persist],
  ['acknowledgeAtNs', acknowledge],
  ['expireAtNs', expire],
] as const;

/** Fires the timers that are due, and returns when the next of the others is. */
export function runTcpTimers(stack: Stack): number {
  const nowNs = stack.nowNs();
  let nextNs = Infinity;
  for (const socket of stack.state.sockets) {
    for (const [timer, fire] of TIMERS) {
      const tcp = socket.connection;
      if (!tcp) break;
      const atNs = tcp[timer] ?? Infinity;
      if (atNs > nowNs) {
        nextNs = Math.min(nextNs, atNs);
      } else {
        tcp[timer] = null;
        fire(stack, socket, tcp);
      }
    }
  }
  return nextNs;
}
