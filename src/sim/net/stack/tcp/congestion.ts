/** The retransmission time-out (RFC 6298) and NewReno congestion control (RFC 5681, 6582 and 3042). */
import { NS_PER_SECOND } from '../../../units.js';
import { MAX_BUFFER_BYTES } from '../limits.js';
import type { Connection } from '../state.js';

export const INITIAL_RTO_NS = NS_PER_SECOND;
export const MAX_RTO_NS = 60 * NS_PER_SECOND;
/**
 * The least margin above the round-trip time. It is less than the RFC's second, as in today's stacks, and more than the
 * 200 ms for which a BSD peer delays an ACK.
 */
const MIN_RTO_MARGIN_NS = NS_PER_SECOND / 4;
const DUPLICATE_THRESHOLD = 3;
const INITIAL_WINDOW_BYTES = 4380;

export function measureRoundTrip(tcp: Connection, sampleNs: number): void {
  if (tcp.srttNs === null) {
    tcp.srttNs = sampleNs;
    tcp.rttvarNs = Math.floor(sampleNs / 2);
  } else {
    tcp.rttvarNs = Math.floor((3 * tcp.rttvarNs + Math.abs(tcp.srttNs - sampleNs)) / 4);
    tcp.srttNs = Math.floor((7 * tcp.srttNs + sampleNs) / 8);
  }
  tcp.rtoNs = Math.min(MAX_RTO_NS, tcp.srttNs + Math.max(MIN_RTO_MARGIN_NS, 4 * tcp.rttvarNs));
}

export function initialWindow({ mss }: Connection): number {
  return Math.min(4 * mss, Math.max(2 * mss, INITIAL_WINDOW_BYTES));
}

/** How much may be in flight. Each of the first two duplicate ACKs lets one more segment go. */
export function congestionWindow({ cwnd, mss, duplicateAcks, inRecovery }: Connection): number {
  return inRecovery ? cwnd : cwnd + Math.min(duplicateAcks, DUPLICATE_THRESHOLD - 1) * mss;
}

function noteLoss(tcp: Connection): void {
  const flight = Math.min(tcp.sndMax - tcp.sndUna, tcp.cwnd);
  tcp.ssthresh = Math.max(Math.floor(flight / 2), 2 * tcp.mss);
  tcp.recover = tcp.sndMax;
}

/** `sndUna` has just moved on by `bytes`. Returns whether the segment there is lost too. */
export function onNewAck(tcp: Connection, bytes: number): boolean {
  const { mss } = tcp;
  tcp.duplicateAcks = 0;
  if (!tcp.inRecovery) {
    const growth = tcp.cwnd < tcp.ssthresh ? Math.min(bytes, mss) : Math.ceil((mss * mss) / tcp.cwnd);
    tcp.cwnd = Math.min(tcp.cwnd + growth, MAX_BUFFER_BYTES);
  } else if (tcp.sndUna < tcp.recover) {
    tcp.cwnd = Math.max(mss, tcp.cwnd - bytes + (bytes >= mss ? mss : 0));
  } else {
    tcp.cwnd = Math.max(mss, Math.min(tcp.ssthresh, Math.max(tcp.sndMax - tcp.sndUna, mss) + mss));
    tcp.inRecovery = false;
  }
  return tcp.inRecovery;
}

/** Returns whether to retransmit at once. */
export function onDuplicateAck(tcp: Connection): boolean {
  if (tcp.inRecovery) {
    tcp.cwnd += tcp.mss;
    return false;
  }
  // Below `recover`, duplicates come from what a time-out sent twice.
  if (++tcp.duplicateAcks !== DUPLICATE_THRESHOLD || tcp.sndUna < tcp.recover) return false;
  noteLoss(tcp);
  tcp.cwnd = tcp.ssthresh + DUPLICATE_THRESHOLD * tcp.mss;
  tcp.inRecovery = true;
  return true;
}

export function onTimeout(tcp: Connection): void {
  const isSynLost = tcp.sndUna === tcp.iss;
  if (tcp.retries === 0 && !isSynLost) noteLoss(tcp);
  tcp.recover = tcp.sndMax;
  tcp.cwnd = tcp.mss;
  tcp.duplicateAcks = 0;
  tcp.inRecovery = false;
  tcp.rtoNs = Math.min(2 * tcp.rtoNs, MAX_RTO_NS);
}
