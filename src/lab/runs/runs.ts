import type { BoardEvent, Page, Run, RunRequest } from '../../contract/types.js';
import type { RunFilter, RunRecord } from '../../store/runs.js';
import type { Boards } from '../boards/boards.js';
import type { ConsoleQuery, EventQuery } from '../boards/streams.js';
import type { Clusters } from '../clusters/clusters.js';
import type { Context, Created } from '../context.js';
import { conflict, found } from '../errors.js';
import { type Admission, requireInputFits } from './admission.js';
import { insertOnce } from './idempotency.js';
import { type RunQueue, usageOf } from './queue.js';

export class Runs {
  constructor(
    private readonly context: Context,
    private readonly admission: Admission,
    private readonly queue: RunQueue,
    private readonly boards: Boards,
    private readonly clusters: Clusters,
  ) {}

  recover(): void {
    const { store } = this.context;
    store.transaction(() => {
      for (const record of store.runs.unfinished()) {
        this.queue.requeue(record);
        this.watch(record);
      }
    });
  }

  async create(request: RunRequest, key?: string): Promise<Created<Run>> {
    const { store } = this.context;
    const record = await this.admission.admit(request, null);
    const { value: id, isNew } = insertOnce(store, { scope: 'run', key, request }, () => {
      this.queue.add([record]);
      return record.view.id;
    });
    if (isNew) this.watch(record);
    this.queue.dispatch();
    return { value: this.get(id), isNew };
  }

  get(id: string): Run {
    return this.show(this.record(id));
  }

  async wait(id: string, seconds = 0, signal?: AbortSignal): Promise<Run> {
    if (seconds > 0) this.queue.attendance.attend(id, signal);
    await this.context.changes.until(id, () => this.get(id).state === 'finished', seconds, signal);
    return this.get(id);
  }

  list(filter: RunFilter): Page<Run> {
    const { items, next } = this.context.store.runs.list(filter);
    return { items: items.map((record) => this.show(record)), next };
  }

  async cancel(id: string): Promise<Run> {
    await this.queue.cancel([this.record(id)]);
    return this.get(id);
  }

  async type(id: string, bytes: Uint8Array): Promise<void> {
    const record = this.record(id);
    if (record.view.state === 'queued' && record.earlierBoard === null) {
      const input = Buffer.concat([Buffer.from(record.request.input ?? '', 'base64'), bytes]);
      requireInputFits(input.length);
      return this.context.store.runs.put({
        ...record,
        request: { ...record.request, input: input.toString('base64') },
      });
    }
    const board = await this.queue.boardOf(id);
    const { state } = this.get(id);
    if (state === 'finished') throw conflict('The run has finished, so it takes no input. Start another.');
    if (board === null)
      throw conflict('The run is waiting to start again. Send the input when it is running.');
    await this.boards.type(board, bytes);
  }

  console(id: string, query: ConsoleQuery = {}): AsyncGenerator<Uint8Array> {
    let { offset = 0 } = query;
    const read = (board: string): AsyncGenerator<Uint8Array> => {
      const [reader, subject] = this.subjectOf(board);
      return reader.console(subject, { ...query, offset });
    };
    return this.ofBoard(this.get(id), query.follow ?? false, query.signal, async function* (board) {
      for await (const bytes of read(board)) {
        offset += bytes.length;
        yield bytes;
      }
    });
  }

  events(id: string, query: EventQuery = {}): AsyncGenerator<BoardEvent> {
    let { after } = query;
    const read = (board: string): AsyncGenerator<BoardEvent> => {
      const [reader, subject] = this.subjectOf(board);
      return reader.events(subject, { ...query, after });
    };
    const isCurrent = (board: string): boolean => this.get(id).board === board;
    return this.ofBoard(this.get(id), true, query.signal, async function* (board) {
      for await (const event of read(board)) {
        // How a lost attempt ended is no part of the run.
        if (event.event !== 'console' && !isCurrent(board)) return;
        after = event.id;
        yield event;
      }
    });
  }

  /** A running run's counts are its board's, or its cluster's. */
  show({ view }: RunRecord): Run {
    if (view.state !== 'running' || view.board === null) return view;
    const subject = view.cluster ? this.clusters.find(view.cluster) : this.boards.find(view.board);
    return subject ? { ...view, ...usageOf(subject) } : view;
  }

  /** Cancels the run when its clients have gone, if it asked for that. */
  watch({ view: { id }, request }: RunRecord): void {
    if (!request.cancelOnDisconnect || this.get(id).state === 'finished') return;
    this.queue.attendance.watch(id, () => {
      this.cancel(id).catch((err) => this.context.logger.error({ err, run: id }, 'a run was not cancelled'));
    });
  }

  /** A run that starts again repeats itself, so a reader goes on with the new board from where it was. */
  private async *ofBoard<Item>(
    { id }: Run,
    follow: boolean,
    signal: AbortSignal | undefined,
    open: (board: string) => AsyncGenerator<Item>,
  ): AsyncGenerator<Item> {
    if (follow) this.queue.attendance.attend(id, signal);
    for (;;) {
      const { board, state } = this.get(id);
      if (board !== null) {
        yield* open(board);
        if (!follow || this.get(id).board === board) return;
      } else if (!follow || state === 'finished') {
        return;
      } else {
        await this.context.changes.next(id, signal);
      }
    }
  }

  /** The run of a cluster shows the whole cluster's console and events. */
  private subjectOf(board: string): [reader: Pick<Boards, 'console' | 'events'>, id: string] {
    const { cluster } = this.boards.get(board);
    return cluster ? [this.clusters.read, cluster] : [this.boards, board];
  }

  private record(id: string): RunRecord {
    return found(this.context.store.runs.get(id), 'run', id);
  }
}
