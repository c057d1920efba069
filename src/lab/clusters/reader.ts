import type { BoardEvent, ClusterInput, Page, PageQuery, SyslogEntry } from '../../contract/types.js';
import { MiB } from '../../sim/units.js';
import type { ClusterRecord, LogName } from '../../store/clusters.js';
import { DEFAULT_PAGE_ITEMS } from '../../store/table.js';
import {
  type Archive,
  type ConsoleQuery,
  consoleStream,
  type EventQuery,
  eventStream,
  type Lookup,
} from '../boards/streams.js';
import type { Context } from '../context.js';
import { found, malformed } from '../errors.js';
import { linesOf } from './logs.js';

/** A page ends early once it holds about this much, but has at least one entry. */
const PAGE_BYTES = MiB;
const LINE_FEED = 0x0a;

/** Reads what clusters have put out. */
export class ClusterReader {
  constructor(
    private readonly context: Context,
    private readonly find: (id: string) => ClusterRecord | undefined,
  ) {}

  console(id: string, query: ConsoleQuery = {}): AsyncGenerator<Uint8Array> {
    return consoleStream(...this.source(id, 'console'), query);
  }

  capture(id: string, query: ConsoleQuery = {}): AsyncGenerator<Uint8Array> {
    return consoleStream(...this.source(id, 'capture'), query);
  }

  events(id: string, query: EventQuery = {}): AsyncGenerator<BoardEvent> {
    return eventStream(...this.source(id, 'console'), query);
  }

  syslog(id: string, query: PageQuery): Page<SyslogEntry> {
    const { links } = this.record(id).view;
    const { items, next } = this.page<Omit<SyslogEntry, 'board' | 'name'> & { board: number }>(
      id,
      'syslog',
      query,
    );
    return {
      items: items.map((entry) => ({
        ...entry,
        board: links[entry.board]!.board,
        name: links[entry.board]!.name,
      })),
      next,
    };
  }

  inputs(id: string, query: PageQuery): Page<ClusterInput> {
    return this.page(id, 'inputs', query);
  }

  private record(id: string): ClusterRecord {
    return found(this.find(id), 'cluster', id);
  }

  /** Presents a log as a board's console. */
  private source(id: string, log: LogName): [Archive, Lookup] {
    const { store, changes } = this.context;
    this.record(id);
    const history: Archive['store']['history'] = {
      readConsole: (_id, start, end) => store.clusterHistory.read(id, log, start, end),
      eventAfter: (_id, after) => store.clusterHistory.eventAfter(id, after),
    };
    const lookup: Lookup = () => {
      const record = this.find(id);
      return record && { ...record, view: { ...record.view, consoleBytes: record.logs[log] } };
    };
    return [{ store: { history }, changes }, lookup];
  }

  /** A cursor is where a line starts. */
  private page<Entry>(
    id: string,
    log: LogName,
    { limit = DEFAULT_PAGE_ITEMS, cursor = '0' }: PageQuery,
  ): Page<Entry> {
    const length = this.record(id).logs[log];
    const read = (start: number, end: number): Buffer =>
      this.context.store.clusterHistory.read(id, log, start, Math.min(end, length));
    let at = Number(cursor);
    if (at > length || (at > 0 && read(at - 1, at)[0] !== LINE_FEED)) {
      throw malformed('The cursor is not one of this list. Give the "next" of the page before.');
    }
    let bytes = read(at, at + PAGE_BYTES);
    while (!bytes.includes(LINE_FEED) && at + bytes.length < length) bytes = read(at, at + 2 * bytes.length);
    const items: Entry[] = [];
    for (const line of linesOf(bytes)) {
      at += line.length + 1;
      if (items.push(JSON.parse(line.toString()) as Entry) === limit) break;
    }
    return { items, next: at < length && items.length > 0 ? String(at) : null };
  }
}
