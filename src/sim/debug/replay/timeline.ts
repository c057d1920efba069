/**
 * Where a debugger stands in a run. At the present of a live board, that is the board itself. Anywhere else it is a
 * private copy, so going back never takes back what the board has printed or been sent.
 */
import type { Board } from '../../board.js';
import type { Remove } from '../../engine/probes.js';
import { BadInput } from '../../errors.js';
import type { Input, Moment } from '../../types.js';
import { MiB } from '../../units.js';
import type { History, Replay } from './history.js';
import { isBefore, RESET, type StampedInput, type Work } from './moments.js';

/** What a debugger may write to a private copy. Each write counts `WRITE_OVERHEAD_BYTES` more than its data. */
export const MAX_PRIVATE_WRITE_BYTES = 64 * MiB;
const WRITE_OVERHEAD_BYTES = 256;

/** A board that something else runs, at its pace and within its limits. It pauses when a probe asks. */
export interface LiveBoard {
  readonly board: Board;
  readonly running: boolean;
  resume(): void;
  pause(): void;
  /** Throws `BadInput` if it cannot take one. */
  apply(input: Input): void;
}

export type Progress =
  | 'probe'
  /** The live board was paused by someone else. */
  | 'paused'
  /** The goal, or the end of what was recorded. */
  | 'arrived'
  /** The guest ended, or the live board was stopped, for the first time. */
  | 'ended'
  /** A private copy waits for input. */
  | 'idle';

export class Timeline {
  /** Why the live board was stopped, if its guest did not end by itself. */
  stopMessage: string | undefined;
  /** Gets the console of a private copy while it runs forwards. */
  onConsole: (byte: number) => void = () => {};
  /** Called when the debugger leaves the run as it really was. */
  onBranch: () => void = () => {};
  /** Called when it has no more use for the live board. */
  onLeaveBoard: () => void = () => {};
  private live: LiveBoard | undefined;
  private copy: Replay | undefined;
  /** Of the recording. Undefined while a live board or a branch is still making it. */
  private recordedEnd: Moment | undefined;
  private branched = false;
  private writtenBytes = 0;
  private probes: { arm(board: Board): Remove; remove: Remove } | undefined;

  /** @param origin A paused live board, a board as it was when it stopped, or the moment at which it did. */
  constructor(
    readonly history: History,
    origin: { live: LiveBoard } | { stopped: Board } | { end: Moment },
  ) {
    if ('live' in origin) {
      this.live = origin.live;
      history.pin(origin.live.board);
    } else if ('stopped' in origin) {
      this.finishAt(origin.stopped);
    } else {
      this.recordedEnd = origin.end;
      this.copy = history.replayFrom(RESET);
    }
  }

  get board(): Board {
    return this.copy?.board ?? this.live!.board;
  }

  get isLive(): boolean {
    return this.live !== undefined;
  }

  get isBranch(): boolean {
    return this.branched;
  }

  /** The latest moment that the run has reached. */
  get end(): Moment {
    return this.live?.board.moment ?? this.recordedEnd ?? this.board.moment;
  }

  /** The owner of a live board reports each input that it takes, whoever gave it. */
  noteInput(input: StampedInput): void {
    if (this.live) this.history.inputs.push(input);
  }

  /** And calls this now and then while it runs. */
  noteProgress(): void {
    if (this.live) this.history.offer(this.live.board, this.history.inputs.length);
  }

  /** And this when it has stopped for good. The board is not used afterwards. */
  noteStop(message: string | undefined): void {
    if (!this.live) return;
    this.stopMessage = message;
    this.finishAt(this.live.board);
    this.leaveBoard();
  }

  /** Stands on a board that was replayed to the wanted place. */
  moveTo(replay: Replay | undefined): void {
    if (this.branched && !this.recordedEnd) this.recordedEnd = this.board.moment;
    this.probes?.remove();
    this.copy?.board.dispose();
    this.copy = replay;
    if (this.probes) this.probes.remove = this.probes.arm(this.board);
  }

  /**
   * Runs on, with probes that follow from a copy to the live board. Running on from the end of a recording branches.
   * @param goal A moment in the recording at which to stop.
   */
  *advance(arm: (board: Board) => Remove, hasHit: () => boolean, goal?: Moment): Work<Progress> {
    this.catchUp();
    const atEnd = !isBefore(this.board.moment, this.end);
    if (atEnd && !this.live) {
      if (this.board.ending || !this.history.isRepeatable) return 'arrived';
      this.branch();
    }
    this.probes = { arm, remove: arm(this.board) };
    try {
      if (this.copy) {
        const progress = yield* this.runCopy(this.copy, goal);
        if (progress !== 'arrived' || goal || !(this.live || this.branched)) return progress;
        if (!this.live) return this.board.ending ? progress : yield* this.runBranchOn();
        this.moveTo(undefined);
      }
      return yield* this.runLive(hasHit);
    } finally {
      this.probes.remove();
      this.probes = undefined;
    }
  }

  /** Anywhere but at the present of a live board, this branches. */
  write(input: Input): void {
    this.catchUp();
    const { copy } = this;
    if (!copy) return this.live!.apply(input);
    if (!this.history.isRepeatable)
      throw new BadInput("A cluster's board cannot be changed once it has stopped.");
    const bytes = WRITE_OVERHEAD_BYTES + ('bytes' in input ? input.bytes.length : 0);
    if (this.writtenBytes + bytes > MAX_PRIVATE_WRITE_BYTES) {
      throw new BadInput(
        `A private copy takes at most ${MAX_PRIVATE_WRITE_BYTES / MiB} MiB of writes. Connect again.`,
      );
    }
    const moment = copy.board.apply(input);
    this.writtenBytes += bytes;
    this.branch();
    copy.taken = this.history.inputs.push({ moment, input });
  }

  /** Lets the live board run on from its own present. */
  release(): void {
    this.live?.resume();
  }

  dispose(): void {
    this.copy?.board.dispose();
  }

  private finishAt(board: Board): void {
    this.history.pin(board);
    this.recordedEnd = board.moment;
    if (!this.copy) this.moveTo(this.history.replayFrom(board.moment));
  }

  private leaveBoard(): void {
    this.live = undefined;
    this.onLeaveBoard();
  }

  private catchUp(): void {
    if (this.live && this.copy && !isBefore(this.copy.board.moment, this.end)) this.moveTo(undefined);
  }

  private branch(): void {
    this.history.cutAt(this.copy!);
    this.leaveBoard();
    this.recordedEnd = this.stopMessage = undefined;
    if (!this.branched) this.onBranch();
    this.branched = true;
  }

  private runBranchOn(): Work<Progress> {
    this.branch();
    return this.runCopy(this.copy!);
  }

  private *runCopy(copy: Replay, goal?: Moment): Work<Progress> {
    copy.board.onConsole = (byte) => {
      this.onConsole(byte);
      return false;
    };
    return yield* copy.runTo(goal ?? this.live?.board.moment ?? this.recordedEnd);
  }

  private *runLive(hasHit: () => boolean): Work<Progress> {
    const live = this.live!;
    live.resume();
    try {
      while (live.running) yield 'wait';
    } finally {
      if (live.running) live.pause();
    }
    if (hasHit()) return 'probe';
    return this.live ? 'paused' : 'ended';
  }
}
