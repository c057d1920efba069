/** Messages of any size over a WebSocket, copied as they are between threads, with a check that the peer lives. */
import { deserialize, serialize } from 'node:v8';
import type { WebSocket } from 'ws';
import { messageOf } from '../lab/errors.js';
import { MiB } from '../sim/units.js';

/** Longer messages go in pieces, each of which shows that the peer lives. */
const PIECE_BYTES = 1 * MiB;
export const MAX_PIECE_BYTES = 1 + PIECE_BYTES;
/** Above a capture of the largest memory. */
export const MAX_LINK_MESSAGE_BYTES = 1536 * MiB;
const MORE = Buffer.of(1);
const LAST = Buffer.of(0);
const BEAT_MS = 3000;
/** Beats are counted, and not time, so that a pause of our own is not blamed on the peer. */
const MAX_SILENT_BEATS = 5;
export const SILENCE_SECONDS = (MAX_SILENT_BEATS * BEAT_MS) / 1000;

export interface LinkListener<In> {
  /** If this throws, the link closes. */
  message(message: In): void;
  closed(cause: string): void;
}

export class Link<In, Out> {
  private readonly beat: NodeJS.Timeout;
  private pieces: Buffer[] = [];
  private length = 0;
  private silentBeats = 0;
  private open = true;

  constructor(
    private readonly socket: WebSocket,
    private readonly listener: LinkListener<In>,
  ) {
    socket.on('message', (piece: Buffer) => this.receive(piece));
    socket.on('ping', () => (this.silentBeats = 0));
    socket.on('error', (error) => this.close(error.message));
    socket.on('close', () => this.close('the connection closed'));
    this.beat = setInterval(() => {
      if (this.silentBeats++ < MAX_SILENT_BEATS) socket.ping();
      else this.close(`it was silent for ${SILENCE_SECONDS} s`);
    }, BEAT_MS);
    socket.resume();
  }

  send(message: Out): void {
    if (!this.open) return;
    const bytes = serialize(message);
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      const end = start + PIECE_BYTES;
      this.socket.send(Buffer.concat([end < bytes.length ? MORE : LAST, bytes.subarray(start, end)]));
    }
  }

  /** Nothing that the peer sends after this is heard. */
  close(cause: string): void {
    if (!this.open) return;
    this.open = false;
    clearInterval(this.beat);
    this.socket.terminate();
    this.listener.closed(cause);
  }

  private receive(piece: Buffer): void {
    if (!this.open) return;
    this.silentBeats = 0;
    this.pieces.push(piece.subarray(1));
    this.length += piece.length;
    if (this.length > MAX_LINK_MESSAGE_BYTES) return this.close('it sent too long a message');
    if (piece[0] === MORE[0]) return;
    const bytes = Buffer.concat(this.pieces);
    this.pieces = [];
    this.length = 0;
    try {
      this.listener.message(ownCopies(deserialize(bytes)) as In);
    } catch (error) {
      this.close(`its message could not be handled (${messageOf(error)})`);
    }
  }
}

/** Node decodes byte arrays as views of the whole message, and some as Buffers, where a thread gets plain copies. */
function ownCopies(value: unknown): unknown {
  return replace(value, (part) => (part instanceof Uint8Array ? new Uint8Array(part) : undefined));
}

/** A copy of plain data in which each part has been replaced by what `swap` gives for it, if anything. */
export function replace(value: unknown, swap: (part: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const swapped = swap(value);
  if (swapped !== undefined) return swapped;
  if (Array.isArray(value)) return value.map((item) => replace(item, swap));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, replace(item, swap)]));
}
