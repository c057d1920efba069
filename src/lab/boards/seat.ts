import type { Context } from '../context.js';
import { tooMany } from '../errors.js';
import { MAX_LIVE_BOARDS } from '../limits.js';
import type { BoardMessage, CommandName, Commands, Loaded, LoadSpec, Slot } from '../workers/protocol.js';
import type { Tenant, WorkerHandle } from '../workers/worker-handle.js';

type BoardCommand = Exclude<CommandName, 'machines' | 'describeImage' | 'configure' | 'load' | 'release'>;
type Arguments<Name extends BoardCommand> =
  Parameters<Commands[Name]> extends [Slot, ...infer Rest] ? Rest : never;

/** A board's place in a worker. */
export class Seat implements Tenant {
  loaded!: Loaded;
  /** A board that has just been loaded is about to run. */
  busy = true;
  /** The board's pages that the store is known to have. */
  storedPages: string[] = [];
  receive: (message: BoardMessage) => void = () => {};
  /** Why what the board reported could not be stored. A command that caused it must not seem to have worked. */
  failure: unknown;
  readonly slot: Slot;

  private constructor(readonly worker: WorkerHandle) {
    this.slot = worker.admit(this);
  }

  /** Empty seats in one worker. */
  static reserve({ pool }: Context, count: number): Seat[] {
    if (pool.boardCount + count > MAX_LIVE_BOARDS) {
      throw tooMany(`The service has its limit of ${MAX_LIVE_BOARDS} live boards. Delete some.`);
    }
    const worker = pool.pick();
    return Array.from({ length: count }, () => new Seat(worker));
  }

  /** Loads a board, paused. */
  static async take(context: Context, spec: LoadSpec): Promise<Seat> {
    const seat = Seat.reserve(context, 1)[0]!;
    try {
      seat.loaded = await seat.worker.call('load', seat.slot, spec);
    } catch (error) {
      seat.leave();
      throw error;
    }
    if ('pages' in spec.from) seat.storedPages = spec.from.pages.map((page) => page.hash);
    return seat;
  }

  async call<Name extends BoardCommand>(
    command: Name,
    ...args: Arguments<Name>
  ): Promise<ReturnType<Commands[Name]>> {
    const result = await this.worker.call(
      command,
      ...([this.slot, ...args] as unknown as Parameters<Commands[Name]>),
    );
    if (this.failure) throw this.failure;
    return result;
  }

  leave(): void {
    this.worker.evict(this.slot);
  }
}
