/** Continue and step. */
import type { Board } from '../../board.js';
import type { Remove } from '../../engine/probes.js';
import { type Culprit, findCulprit } from '../replay/culprit.js';
import { isBefore, type Work } from '../replay/moments.js';
import type { Timeline } from '../replay/timeline.js';
import { type Points, together, watchReason } from './points.js';
import { describeEnding, HISTORY_ENDS, type Scope, Signal, signalFor, type Stop } from './stops.js';
import { Threads, ThreadTracker } from './threads.js';

const IDLE = 'The guest waits for input, which a private copy does not get.';

export class Forward {
  /** Where the run fails, once it is known to. */
  private failure: (Culprit & Pick<Stop, 'signal' | 'message'>) | undefined;
  /** The arrival at a breakpoint that GDB heard of last. */
  private reported: { instructions: number; pc: number } | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly points: Points,
  ) {}

  /** A write has changed what will happen. */
  forgetFailure(): void {
    this.failure = undefined;
  }

  /** Goes to where a debugger should find the board: its present, or the cause of its ending. */
  *attach(): Work<Stop> {
    const { timeline } = this;
    if (isBefore(timeline.board.moment, timeline.end))
      timeline.moveTo(yield* timeline.history.seek(timeline.end));
    return timeline.board.ending ? yield* this.rewindToCulprit() : this.stopHere(Signal.trap);
  }

  *run(scope: Scope): Work<Stop> {
    const { timeline } = this;
    const start = timeline.board.moment;
    const wasLive = timeline.isLive;
    const failure = this.failure && isBefore(start, this.failure.moment) ? this.failure : undefined;
    let hit: Stop | undefined;
    const arm = (board: Board): Remove => this.arm(board, scope, (stop) => (hit ??= stop));
    const progress = yield* timeline.advance(arm, () => hit !== undefined, failure?.moment);
    if (hit) return hit;
    if (progress === 'paused')
      return this.stopHere(Signal.int, 'The board was paused, through the API or by its guest.');
    if (progress === 'idle') return this.stopHere(Signal.int, IDLE);
    if (failure) return { ...failure, thread: new Threads(timeline.board).on(failure.cpu) };

    const { ending } = timeline.board;
    const message = ending ? describeEnding(ending) : timeline.stopMessage;
    if (progress === 'arrived') return { ...this.stopHere(Signal.trap, message), reason: HISTORY_ENDS };
    if (!ending) return this.stopHere(Signal.xcpu, message);
    if (ending.reason !== 'exit') return yield* this.rewindToCulprit(start.instructions);
    if (wasLive) return { ...this.stopHere(Signal.trap), exitCode: ending.exitCode };
    return { ...this.stopHere(Signal.trap, message), reason: HISTORY_ENDS };
  }

  stopHere(signal: number, message?: string): Stop {
    return { signal, thread: new Threads(this.timeline.board).current, message };
  }

  /** @param earliest Going back further than where the user resumed would be a surprise. */
  private *rewindToCulprit(earliest = 0): Work<Stop> {
    const { timeline } = this;
    const ending = timeline.board.ending!;
    const found = yield* findCulprit(timeline.history, timeline.board);
    if (found.moment.instructions >= earliest) timeline.moveTo(yield* timeline.history.seek(found.moment));
    const stop = { signal: signalFor(ending), message: describeEnding(ending) };
    if (ending.reason !== 'exit') this.failure = { ...stop, cpu: found.cpu, moment: timeline.board.moment };
    return { ...stop, thread: new Threads(timeline.board).on(found.cpu) };
  }

  private arm(board: Board, scope: Scope, report: (stop: Stop) => void): Remove {
    const { points } = this;
    const stopAt = (cpu: number, reason: string | undefined): boolean => {
      const threads = new Threads(board);
      if (scope.only !== undefined && threads.cpuOf(scope.only) !== cpu) return false;
      report({ signal: Signal.trap, thread: threads.on(cpu), reason });
      return true;
    };
    const removePoints = points.arm(board, {
      breakpoint: ({ cpu, pc }) => {
        const { instructions } = board.moment;
        if (this.reported?.instructions === instructions && this.reported.pc === pc) return false;
        if (!stopAt(cpu, points.breakpointAt(pc))) return false;
        this.reported = { instructions, pc };
        return true;
      },
      watchpoint: (watchpoint, event) => stopAt(event.cpu, watchReason(watchpoint, event)),
    });
    return together(removePoints, this.armStep(board, scope, report));
  }

  /**
   * GDB steps by a breakpoint on the next instruction. The thread may lose its CPU, or its CPU the turn, before it
   * arrives there. Reporting it at once keeps the others from running while GDB cannot hear of them.
   */
  private armStep(board: Board, { step, only }: Scope, report: (stop: Stop) => void): Remove {
    const thread = step ?? only;
    if (thread === undefined) return () => {};
    if (step === undefined && new Threads(board).cpuOf(thread) === undefined) return () => {};
    const tracker = new ThreadTracker(board);
    let hasMoved = false;
    const remove = board.probes.onInstruction(({ cpu }) => {
      if (!hasMoved) {
        hasMoved = tracker.runs(thread, cpu);
        return false;
      }
      remove();
      const reason = this.points.breakpointAt(Number(new Threads(board).contextOf(thread)?.registers.pc));
      if (step === undefined && !reason) return false;
      report({ signal: Signal.trap, thread, reason });
      return true;
    });
    return remove;
  }
}
