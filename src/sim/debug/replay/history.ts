/** A run from reset as its image, options and inputs, from which any moment of it can be made again. */
import { Board } from '../../board.js';
import type { BoardOptions, EngineKind, Moment } from '../../types.js';
import { isBefore, RESET, type StampedInput, Unrepeatable, type Work } from './moments.js';
import { type KeptSnapshot, Snapshots } from './snapshots.js';

/** A long replay leaves a snapshot this many instructions short of its goal, for the steps back that will follow. */
const APPROACH = 20_000;

export interface Recording {
  readonly image: Uint8Array;
  readonly options: BoardOptions;
  readonly engine?: EngineKind;
  readonly inputs: readonly StampedInput[];
  /** False for one that is replayed only once. */
  readonly keepsSnapshots?: boolean;
  /** The board heard from others, which its inputs do not tell of. It can then go only forwards, and only live. */
  readonly isLinked?: boolean;
}

export class History {
  readonly inputs: StampedInput[];
  readonly snapshots = new Snapshots();
  /** The earliest moment that can be reached. */
  start: Moment = RESET;
  /** A state that came from the run itself, to which a replay is held. */
  private anchor: KeptSnapshot | undefined;

  /** @param keepGoing Whether the present slice of work may go on. */
  constructor(
    private readonly recording: Recording,
    readonly keepGoing: () => boolean,
  ) {
    this.inputs = [...recording.inputs];
  }

  get isRepeatable(): boolean {
    return !this.recording.isLinked;
  }

  /** Keeps the state of a running board, if that is worth its cost. */
  offer(board: Board, taken: number): void {
    if (this.isRepeatable && this.recording.keepsSnapshots !== false) this.snapshots.offer(board, taken);
  }

  /** Keeps the state of a board that has taken all the inputs. */
  pin(board: Board): void {
    const snapshot = this.snapshots.take(board, this.inputs.length, true);
    this.anchor ??= snapshot;
  }

  /** A board at the latest snapshot that is not after the moment, or at reset. */
  replayFrom(moment: Moment): Replay {
    const { image, options, engine } = this.recording;
    const snapshot = this.snapshots.upTo(isBefore(moment, this.start) ? this.start : moment);
    const board = snapshot
      ? Board.restore(image, snapshot.state, this.snapshots.page, engine)
      : Board.boot(image, options, engine);
    return new Replay(this, board, snapshot?.taken ?? 0);
  }

  *seek(moment: Moment): Work<Replay> {
    const replay = this.replayFrom(moment);
    const approach = { instructions: moment.instructions - APPROACH, cycle: 0 };
    if (approach.instructions - replay.board.moment.instructions > APPROACH) {
      yield* replay.runTo(approach);
      this.snapshots.take(replay.board, replay.taken);
    }
    yield* replay.runTo(moment);
    return replay;
  }

  /** Forgets what followed a board's present state, which is about to be changed. */
  cutAt({ board: { moment }, taken }: Replay): void {
    this.inputs.length = taken;
    this.snapshots.dropIf(({ state }) => isBefore(moment, state.moment));
    if (this.anchor && isBefore(moment, this.anchor.state.moment)) this.anchor = undefined;
  }

  /** Throws if a board that was replayed up to the anchor differs from it. */
  verify({ board, taken }: Replay): void {
    const { anchor } = this;
    if (!anchor || taken !== anchor.taken) return;
    const { moment, memories } = anchor.state;
    if (isBefore(board.moment, moment) || isBefore(moment, board.moment)) return;
    if (JSON.stringify(board.snapshot().state.memories) !== JSON.stringify(memories)) throw this.giveUp();
  }

  /** Makes the anchor the start of history. */
  giveUp(): Unrepeatable {
    this.start = this.anchor?.state.moment ?? RESET;
    this.snapshots.dropIf(({ state }) => isBefore(state.moment, this.start));
    return new Unrepeatable(
      `The stored inputs do not repeat this run, so its history begins at instruction ${this.start.instructions}.`,
    );
  }
}

/** A private board that follows a history. It has always taken the inputs that are due. */
export class Replay {
  constructor(
    private readonly history: History,
    readonly board: Board,
    public taken: number,
  ) {
    this.takeDueInputs();
  }

  /**
   * Runs to a moment, or for ever. `probe` says that a listener ended the run. The guest may end, or wait for input
   * that will never come, only where there is no moment to reach.
   */
  *runTo(goal?: Moment): Work<'arrived' | 'probe' | 'ended' | 'idle'> {
    const { board, history } = this;
    if (goal && !isBefore(board.moment, goal)) return 'arrived';
    for (;;) {
      const input = history.inputs[this.taken]?.moment;
      const next = input && !(goal && isBefore(goal, input)) ? input : goal;
      const outcome = board.run({ moment: next }, history.keepGoing);
      const tookInput = this.takeDueInputs();
      if (outcome === 'probe') return outcome;
      const isThere = goal && board.moment.instructions >= goal.instructions;
      if (isThere && (outcome === 'stopped' || (outcome === 'moment' && next === goal))) {
        history.verify(this);
        return 'arrived';
      }
      if (!next && outcome === 'stopped') return 'ended';
      if (!next && outcome === 'idle') return outcome;
      if (outcome === 'stopped' || outcome === 'idle' || (outcome === 'moment' && !tookInput)) {
        throw history.giveUp();
      }
      if (history.keepGoing()) continue;
      history.offer(board, this.taken);
      yield 'more';
    }
  }

  private takeDueInputs(): boolean {
    const { board, history, taken: before } = this;
    const { cycle, instructions } = board.moment;
    for (let next; (next = history.inputs[this.taken]); this.taken++) {
      if (cycle < next.moment.cycle || instructions < next.moment.instructions || board.ending) break;
      board.apply(next.input);
    }
    return this.taken > before;
  }
}
