/** The text and the FIN of a segment, on their way to the user (RFC 9293, section 3.10.7.4, steps seven and eight). */
import { NS_PER_SECOND } from '../../../units.js';
import { addPiece, endOf, type Piece } from '../pieces.js';
import { poolRoom } from '../socket-table.js';
import { after, type Connection, type Socket, type Stack } from '../state.js';
import { setExpiry } from './connection.js';
import { receiveSpace } from './output.js';

const ACK_DELAY_NS = NS_PER_SECOND / 25;

/** The first sequence number for which there is no room. */
export function windowEnd(socket: Socket, tcp: Connection): number {
  return Math.max(tcp.rcvAdv, tcp.rcvNxt + receiveSpace(socket));
}

function append(socket: Socket, tcp: Connection, piece: Piece): void {
  const data = piece.data.subarray(tcp.rcvNxt - piece.start);
  tcp.rcvNxt += data.length;
  if (!socket.cannotReceive) socket.received.push(data);
}

/** `piece` is within the window. Returns whether to acknowledge it at once. */
function receiveText(stack: Stack, socket: Socket, tcp: Connection, piece: Piece): boolean {
  const { counters } = stack.state;
  const { outOfOrder } = tcp;
  const isNext = piece.start === tcp.rcvNxt;
  // A reader with nothing to read always gets a segment, so other sockets cannot starve it.
  if (
    piece.data.length > poolRoom(stack.state) &&
    !(isNext && socket.received.length < socket.options.receiveLowWater)
  ) {
    counters.pool.drops++;
    return false;
  }
  if (!isNext) {
    counters.tcp.segmentsOutOfOrder++;
    counters.tcp.bytesOutOfOrder += addPiece(outOfOrder, piece);
    return true;
  }
  counters.tcp.segmentsInOrder++;
  counters.tcp.bytesInOrder += piece.data.length;
  const fillsGap = outOfOrder.length > 0;
  append(socket, tcp, piece);
  while (outOfOrder[0] && outOfOrder[0].start <= tcp.rcvNxt) append(socket, tcp, outOfOrder.shift()!);
  stack.wake(socket, 'read');

  const isSecond = tcp.acknowledgeAtNs !== null;
  tcp.acknowledgeAtNs ??= after(stack, ACK_DELAY_NS);
  return fillsGap || isSecond;
}

function receiveFin(stack: Stack, socket: Socket, tcp: Connection): void {
  tcp.rcvNxt++;
  tcp.outOfOrder = [];
  if (tcp.state === 'established') tcp.state = 'close-wait';
  else tcp.state = tcp.state === 'fin-wait-1' ? 'closing' : 'time-wait';
  setExpiry(stack, socket, tcp);
  socket.cannotReceive = true;
  stack.wake(socket, 'read');
}

/** Takes what is new and fits. Returns whether to acknowledge it at once. */
export function receiveContent(
  stack: Stack,
  socket: Socket,
  tcp: Connection,
  piece: Piece,
  hasFin: boolean,
): boolean {
  const start = Math.max(piece.start, tcp.rcvNxt);
  const end = Math.min(endOf(piece), windowEnd(socket, tcp));
  const overflows = piece.data.length > 0 && end < endOf(piece);
  let mustAcknowledge = overflows || hasFin;
  if (overflows) stack.state.counters.tcp.segmentsAfterWindow++;
  else if (hasFin && endOf(piece) >= tcp.rcvNxt) tcp.finSequence = endOf(piece);

  if (start < end) {
    const data = piece.data.subarray(start - piece.start, end - piece.start);
    if (receiveText(stack, socket, tcp, { start, data })) mustAcknowledge = true;
  }
  if (tcp.finSequence !== tcp.rcvNxt) return mustAcknowledge;
  receiveFin(stack, socket, tcp);
  return true;
}
