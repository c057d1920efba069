import type { Stop } from '../../contract/types.js';
import type { Context } from '../context.js';
import { conflict, found } from '../errors.js';
import { Turns } from '../turns.js';

/** What has stopped, and was loaded to be read, leaves its worker after this long. */
const LINGER_MS = 10_000;
/** A stop that could not be stored is tried again after this long. */
const RETRY_MS = 1000;

/** The lab's side of a board or a cluster: it takes commands in turn, and gets a seat in a worker when one needs it. */
export abstract class Hosted<Place extends { leave(): void }> {
  protected seat: Place | undefined;
  protected gone = false;
  private readonly turns = new Turns();
  private linger: NodeJS.Timeout | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    protected readonly context: Context,
    private readonly kind: 'board' | 'cluster',
  ) {}

  abstract get view(): { id: string; stop: Stop | null };

  /** For commands that are taken after a stop too. */
  inspect<Result>(work: (seat: Place) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => work(await this.load()));
  }

  control<Result>(work: (seat: Place) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => {
      const { stop } = this.view;
      if (stop) throw conflict(`The ${this.kind} has stopped (${stop.reason}). Reset it, or start another.`);
      return work(await this.load());
    });
  }

  /** A stop is recorded before the next command, and before the reply to the one during which it came. */
  async inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await this.turns.take(async () => {
        await this.recordOrRetry();
        found(this.gone ? undefined : this, this.kind, this.view.id);
        return work().finally(() => this.recordOrRetry());
      });
    } finally {
      this.weigh();
      if (this.turns.idle && !this.seat && !this.retry) this.dormant();
    }
  }

  /** Call this in a turn. */
  async load(): Promise<Place> {
    const seat = this.seat ?? (await this.wake());
    if (seat !== this.seat) this.sit(seat);
    clearTimeout(this.linger);
    if (this.view.stop) {
      const leave = async (): Promise<void> => void (this.view.stop && this.unseat());
      this.linger = setTimeout(() => this.inBackground(leave), LINGER_MS).unref();
    }
    return seat;
  }

  /** Brings back what is only in the store. */
  protected abstract wake(): Promise<Place>;
  /** Stores the stop that the worker has reported, if there is one. */
  protected abstract recordEnding(): Promise<void>;
  /** Tells the seat whether it wants a whole core. */
  protected abstract weigh(): void;
  /** Nothing is going on and no worker has it, so the store knows all about it. */
  protected abstract dormant(): void;

  protected sit(seat: Place): void {
    this.unseat();
    this.seat = seat;
  }

  protected unseat(): void {
    clearTimeout(this.linger);
    this.seat?.leave();
    this.seat = undefined;
  }

  protected inBackground(work: () => Promise<void>): void {
    this.inTurn(work).catch((error) => this.gone || this.log(error));
  }

  /** Or it would seem to run for ever, after a full disk has been cleared. */
  private async recordOrRetry(): Promise<void> {
    try {
      await this.recordEnding();
      clearTimeout(this.retry);
      this.retry = undefined;
    } catch (error) {
      clearTimeout(this.retry);
      const again = (): void => void (this.context.changes.closed || this.inBackground(async () => {}));
      this.retry = setTimeout(again, RETRY_MS).unref();
      throw error;
    }
  }

  protected log(err: unknown): undefined {
    const { kind } = this;
    this.context.logger.error({ err, [kind]: this.view.id }, `a ${kind}'s stop could not be stored in full`);
  }
}
