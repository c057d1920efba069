/** Readers of a board's history. Each keeps only its place, and pulls from the store at its own speed. */
import { StringDecoder } from 'node:string_decoder';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Board, BoardEvent } from '../../contract/types.js';
import { KiB } from '../../sim/units.js';
import type { BoardRecord } from '../../store/boards.js';
import type { History } from '../../store/history.js';
import type { Changes } from '../changes.js';

const READ_BYTES = 256 * KiB;
/** Small enough that an event's lines fit the buffers of common SSE clients. */
const EVENT_BYTES = 4 * KiB;
const MAX_PARTIAL_CHARACTER_BYTES = 3;

export interface ConsoleQuery {
  offset?: number;
  follow?: boolean;
  signal?: AbortSignal;
}

export interface EventQuery {
  after?: number;
  signal?: AbortSignal;
}

/** Where the history is kept: that of boards, or a cluster's in its likeness. */
export interface Archive {
  store: { history: Pick<History, 'readConsole' | 'eventAfter'> };
  changes: Changes;
}

type Standing = Pick<BoardRecord, 'resets' | 'eventBase'> & {
  view: Pick<Board, 'id' | 'state' | 'consoleBytes'>;
};

/** Gives the record as it is now, or undefined once it has been deleted. */
export type Lookup = () => Standing | undefined;

export async function* consoleStream(
  { store, changes }: Archive,
  lookup: Lookup,
  { offset = 0, follow = false, signal }: ConsoleQuery,
): AsyncGenerator<Uint8Array> {
  const first = lookup();
  const limit = follow ? Infinity : (first?.view.consoleBytes ?? 0);
  let resets = first?.resets;
  for (let record = first; record && offset < limit; record = lookup()) {
    const { id, state, consoleBytes } = record.view;
    if (record.resets !== resets) {
      if (!follow) return;
      resets = record.resets;
      offset = 0;
    }
    const end = Math.min(limit, consoleBytes, offset + READ_BYTES);
    if (offset < end) {
      yield store.history.readConsole(id, offset, end);
      offset = end;
      await breathe();
    } else if (state === 'stopped') {
      return;
    } else {
      await changes.next(id, signal);
    }
  }
}

export async function* eventStream(
  { store, changes }: Archive,
  lookup: Lookup,
  { after = 0, signal }: EventQuery,
): AsyncGenerator<BoardEvent> {
  for (let record = lookup(); record; record = lookup()) {
    const { id: board, state, consoleBytes } = record.view;
    const next = store.history.eventAfter(board, after);
    // Until the next stored event, a console byte's id is `base` plus its place, counted from 1.
    const base = next ? next.id - 1 - next.consoleBytes : record.eventBase;
    const start = Math.max(0, after - base);
    const end = Math.min(next?.consoleBytes ?? consoleBytes, start + READ_BYTES);
    if (start < end) {
      const lead = Math.min(start, MAX_PARTIAL_CHARACTER_BYTES);
      yield* consoleEvents(store.history.readConsole(board, start - lead, end), lead, start, base);
      after = base + end;
      await breathe();
    } else if (next) {
      yield { id: next.id, event: next.event, data: next.data } as BoardEvent;
      after = next.id;
    } else if (state === 'stopped') {
      return;
    } else {
      await changes.next(board, signal);
    }
  }
}

/** The first `lead` bytes have been sent before. They are there to complete a split character. */
function* consoleEvents(bytes: Buffer, lead: number, start: number, base: number): Generator<BoardEvent> {
  const decoder = new StringDecoder('utf8');
  decoder.write(bytes.subarray(0, lead));
  for (let at = lead; at < bytes.length; at += EVENT_BYTES) {
    const chunk = bytes.subarray(at, at + EVENT_BYTES);
    const offset = start + at - lead;
    const data = { offset, text: decoder.write(chunk), base64: chunk.toString('base64') };
    yield { id: base + offset + chunk.length, event: 'console', data };
  }
}
