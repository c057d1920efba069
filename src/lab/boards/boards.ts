import { setImmediate as breathe } from 'node:timers/promises';
import type {
  Board,
  BoardEvent,
  BoardRequest,
  Checkpoint,
  Input,
  Page,
  PageQuery,
  Registers,
  ResetRequest,
  ResumeRequest,
  Stop,
} from '../../contract/types.js';
import type { Input as SimInput, Stimulus } from '../../sim/types.js';
import { MiB } from '../../sim/units.js';
import type { BoardFilter, BoardRecord } from '../../store/boards.js';
import { DEFAULT_PAGE_ITEMS } from '../../store/table.js';
import { type Context, newId, now } from '../context.js';
import type { TestOptions } from '../driver/examiner.js';
import { conflict, found, shuttingDown } from '../errors.js';
import { fromLogged, logBytes } from '../inputs.js';
import { DEFAULT_CONSOLE_BYTES } from '../limits.js';
import { hardwareOf } from '../options.js';
import type { Commands, Loaded } from '../workers/protocol.js';
import type { KernelAnswer, KernelQuestion } from './kernel.js';
import { HostedBoard, type Owner, type Surroundings } from './hosted-board.js';
import { applyInput, typeAt } from './inputs.js';
import { Journal } from './journal.js';
import type { Loader } from './loader.js';
import { Seat } from './seat.js';
import { startingInputs } from './starting-inputs.js';
import { type ConsoleQuery, consoleStream, type EventQuery, eventStream } from './streams.js';

/** A page of inputs ends early once it holds this much. */
const INPUT_PAGE_BYTES = 4 * MiB;

/** What a run adds to its board. */
export interface Assignment {
  run: string;
  owner: Owner;
  test: TestOptions;
  /** Typed before the first instruction. */
  input?: Uint8Array;
  /** Gives the inputs to replay, from the number that the board has behind it. */
  replay?(taken: number): Input[];
}

type Settings = Pick<
  Board,
  'name' | 'image' | 'checkpoint' | 'cluster' | 'run' | 'pace' | 'engine' | 'limits'
>;

export class Boards {
  /** Those that are in a worker or in the middle of a command. The others are only in the store. */
  private readonly hosted = new Map<string, HostedBoard>();
  readonly surroundings: Surroundings;
  /** Hosts a cluster, which has its boards adopted. */
  hostCluster: (id: string) => void = () => {};
  private closing = false;

  constructor(
    private readonly context: Context,
    private readonly loader: Loader,
  ) {
    const dormant = (board: HostedBoard): void => {
      if (this.hosted.get(board.view.id) === board) this.hosted.delete(board.view.id);
    };
    this.surroundings = { context, loader, dormant };
  }

  /** Marks the boards that the last service had in its workers when it was killed. */
  recover(): void {
    const message =
      'The service ended while the board was live. Restore a checkpoint of it, replay it or reset it.';
    for (const record of this.context.store.boards.notStopped()) {
      if (record.savedAs === null)
        new Journal(this.context, record).finish({ reason: 'interrupted', message }, null);
    }
  }

  async create(request: BoardRequest, assignment?: Assignment): Promise<Board> {
    const starting = startingInputs(request);
    const { console, inputs, replay, ...source } = await this.loader.beginning(request);
    const planned = assignment?.replay?.(inputs.length) ?? replay;
    const settings: Settings = {
      name: request.name ?? null,
      image: source.image.id,
      checkpoint: request.checkpoint ?? null,
      run: assignment?.run ?? null,
      pace: request.pace ?? 'fast',
      engine: request.engine ?? 'translate',
      limits: { consoleBytes: DEFAULT_CONSOLE_BYTES, ...request.limits },
    };
    const seat = await Seat.take(this.context, {
      ...source,
      engine: settings.engine,
      stimuli: request.stimuli as Stimulus[] | undefined,
      driver: {
        pace: settings.pace,
        limits: settings.limits,
        consoleBytes: console.reduce((sum, piece) => sum + piece.length, 0),
        replay: planned.map(fromLogged),
        test: assignment && { ...assignment.test, earlierConsole: console },
      },
    });

    const record = newRecord(settings, seat.loaded, request.paused ?? false);
    const board = new HostedBoard(this.surroundings, record, assignment?.owner);
    try {
      if (this.closing) throw shuttingDown();
      this.context.store.transaction(() => {
        this.context.store.boards.put(record);
        board.journal.addInputs(inputs);
        board.journal.planInputs(planned);
        assignment?.owner.started(record);
      });
    } catch (error) {
      seat.leave();
      throw error;
    }
    this.hosted.set(record.view.id, board);
    await board.start(seat, request.paused ?? false, async () => {
      for (const piece of console) {
        board.journal.addConsole(piece);
        await breathe();
      }
      if (assignment?.input?.length) starting.push({ kind: 'console', bytes: assignment.input });
      // A replay has these in it already.
      if (planned.length > 0 || seat.loaded.ended) return;
      for (const input of starting) await seat.call('apply', input);
    });
    return board.view;
  }

  find(id: string): BoardRecord | undefined {
    return this.hosted.get(id)?.journal.record ?? this.context.store.boards.get(id);
  }

  get(id: string): Board {
    return found(this.find(id), 'board', id).view;
  }

  async wait(id: string, seconds = 0, signal?: AbortSignal): Promise<Board> {
    await this.context.changes.until(id, () => this.get(id).state !== 'running', seconds, signal);
    await this.hosted.get(id)?.refresh();
    return this.get(id);
  }

  list(filter: BoardFilter): Page<Board> {
    const { items, next } = this.context.store.boards.list(filter);
    return { items: items.map(({ view }) => this.hosted.get(view.id)?.view ?? view), next };
  }

  /** For work beside a live board in its worker. */
  control<Result>(id: string, work: (seat: Seat) => Promise<Result>): Promise<Result> {
    return this.unowned(id).control(work);
  }

  pause(id: string): Promise<void> {
    return this.unowned(id).control((seat) => seat.call('pause'));
  }

  resume(id: string, request: ResumeRequest = {}): Promise<void> {
    return this.unowned(id).resume(request);
  }

  reset(id: string, { paused }: ResetRequest = {}): Promise<void> {
    return this.unowned(id).reset(paused);
  }

  delete(id: string): Promise<void> {
    return this.unowned(id).delete();
  }

  cancel(id: string): Promise<void> {
    return this.host(id).cancel();
  }

  /** Checkpoints the board and stops it. */
  expire(id: string, stop: Stop): Promise<void> {
    return this.host(id).cancel(stop);
  }

  isHosted(id: string): boolean {
    return this.hosted.has(id);
  }

  /** Deletes a board, also one that is part of something else. */
  discard(id: string): Promise<void> {
    return this.host(id).discard();
  }

  adopt(board: HostedBoard): void {
    this.hosted.set(board.view.id, board);
  }

  checkpoint(id: string, name?: string): Promise<Checkpoint> {
    return this.host(id).checkpoint(name);
  }

  registers(id: string, cpu = 0): Promise<Registers> {
    return this.host(id).inspect((seat) => seat.call('registers', cpu));
  }

  writeRegisters(id: string, cpu: number, values: Registers): Promise<void> {
    const lowered = Object.entries(values).map(([name, value]) => [name, value.toLowerCase()]);
    return applyInput(this.unowned(id), { kind: 'registers', cpu, values: Object.fromEntries(lowered) });
  }

  kernel(id: string, question: KernelQuestion): Promise<KernelAnswer> {
    return this.host(id).inspect((seat) => seat.call('kernel', question));
  }

  readMemory(id: string, address: number, length: number): Promise<Uint8Array> {
    return this.host(id).inspect((seat) => seat.call('readMemory', address, length));
  }

  writeMemory(id: string, address: number, bytes: Uint8Array): Promise<void> {
    return applyInput(this.unowned(id), { kind: 'memory', address, bytes });
  }

  apply(id: string, input: SimInput): Promise<void> {
    return applyInput(this.unowned(id), input);
  }

  extensionsOf(id: string): Promise<ReturnType<Commands['extensions']>> {
    return this.host(id).inspect((seat) => seat.call('extensions'));
  }

  async type(id: string, bytes: Uint8Array): Promise<void> {
    const board = this.host(id);
    // This loads the board, which keeps it hosted for as long as the typing takes.
    await board.control(async () => {});
    await typeAt(board, bytes);
  }

  console(id: string, query: ConsoleQuery = {}): AsyncGenerator<Uint8Array> {
    this.get(id);
    return consoleStream(this.context, () => this.find(id), query);
  }

  events(id: string, query: EventQuery = {}): AsyncGenerator<BoardEvent> {
    this.get(id);
    return eventStream(this.context, () => this.find(id), query);
  }

  inputs(id: string, { limit = DEFAULT_PAGE_ITEMS, cursor = '0' }: PageQuery): Page<Input> {
    const { inputCount } = found(this.find(id), 'board', id);
    const start = Number(cursor);
    const items: Input[] = [];
    let bytes = 0;
    for (const input of this.context.store.history.inputs(id, start, Math.min(inputCount, start + limit))) {
      items.push(input);
      bytes += logBytes(input);
      if (bytes >= INPUT_PAGE_BYTES) break;
    }
    const end = start + items.length;
    return { items, next: end < inputCount ? String(end) : null };
  }

  /** Checkpoints the live boards, so that the next service finds them paused. */
  async close(): Promise<void> {
    this.closing = true;
    const park = (board: HostedBoard): Promise<void> =>
      board
        .park()
        .catch((err) => this.context.logger.error({ err, board: board.view.id }, 'a board was not saved'));
    await Promise.all([...this.hosted.values()].map(park));
  }

  /** The caller must give it a command at once: it stays hosted only while it has work or a seat. */
  private host(id: string): HostedBoard {
    if (this.closing) throw shuttingDown();
    const record = found(this.find(id), 'board', id);
    if (record.view.cluster) this.hostCluster(record.view.cluster);
    const board = this.hosted.get(id) ?? new HostedBoard(this.surroundings, record);
    this.adopt(board);
    return board;
  }

  private unowned(id: string): HostedBoard {
    const { run } = this.get(id);
    if (run === null) return this.host(id);
    throw conflict(
      `The board belongs to run ${run}. Cancel the run, or start a board with {"replay": "${run}"}.`,
    );
  }
}

export function newRecord(
  settings: Settings,
  { config, progress, timingModel }: Loaded,
  paused: boolean,
): BoardRecord {
  const { instructions, cycle, simulatedNs } = progress;
  const view: Board = {
    id: newId('brd'),
    state: paused ? 'paused' : 'running',
    instructions,
    cycle,
    simulatedNs,
    consoleBytes: 0,
    stop: null,
    ...settings,
    ...hardwareOf(config),
    createdAt: now(),
  };
  const nothingYet = { wallMs: 0, inputCount: 0, inputBytes: 0, eventBase: 0, resets: 0, savedAs: null };
  return { view, timingModel, origin: { instructions, simulatedNs }, ...nothingYet };
}
