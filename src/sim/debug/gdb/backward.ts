/** Reverse continue and reverse step. Both replay what came before, note where they could stop, and go to the last. */
import type { Remove } from '../../engine/probes.js';
import type { Moment } from '../../types.js';
import { GuestMemory } from '../guest-memory.js';
import type { Replay } from '../replay/history.js';
import { beforeInstruction, Interrupted, type Work } from '../replay/moments.js';
import { findLast } from '../replay/search.js';
import type { Timeline } from '../replay/timeline.js';
import { isTrapReturn, SparcCode } from '../sparc-code.js';
import { type Points, together, watchReason } from './points.js';
import { HISTORY_BEGINS, type Scope, Signal, type Stop } from './stops.js';
import { Threads, ThreadTracker } from './threads.js';

/** A step looks at this many instructions, and then at ever more, which it needs only to pass other threads. */
const FIRST_TRACE = 16;
const TRACE_GROWTH = 8;
const LONGEST_TRACE = 65_536;
const MAX_VISITED = 4096;

interface Landing {
  readonly moment: Moment;
  readonly cpu: number;
  readonly reason?: string;
}

type Traced =
  | { kind: 'instruction' | 'trapReturn'; pc: number; landing: Landing }
  | { kind: 'trap'; interrupt: boolean }
  | { kind: 'point'; landing: Landing };

export class Backward {
  /** The instruction counts at which GDB has stood lately. */
  private readonly visited = new Set<number>();

  constructor(
    private readonly timeline: Timeline,
    private readonly points: Points,
  ) {}

  noteStop(): void {
    const { visited } = this;
    visited.add(this.timeline.board.moment.instructions);
    if (visited.size > MAX_VISITED) visited.delete(visited.values().next().value!);
  }

  *continue({ only }: Scope): Work<Stop> {
    const { timeline } = this;
    if (this.points.isEmpty) return yield* this.land(undefined);
    let cleared: Moment | undefined;
    try {
      const landing = yield* findLast<Landing>(timeline.history, timeline.board.moment, {
        arm: (replay, found) => this.armPoints(replay, only, found),
        cleared: (from) => (cleared = from),
      });
      return yield* this.land(landing);
    } catch (error) {
      if (error instanceof Interrupted && cleared) timeline.moveTo(timeline.history.replayFrom(cleared));
      throw error;
    }
  }

  /** Like a step forwards, it passes over the whole of a trap handler, unless a breakpoint or watchpoint is in it. */
  *step(thread: number, { only }: Scope): Work<Stop> {
    const { history, board } = this.timeline;
    let upper = board.moment;
    /** How many handlers the walk has entered by their ends. */
    let depth = 0;
    /** The handler that was just left may have had its instruction run again, which is then no step. */
    let pcToPass: number | undefined;
    const pc = Number(new Threads(board).contextOf(thread)?.registers.pc);
    for (let length = FIRST_TRACE; history.start.instructions < upper.instructions;) {
      const replay = yield* history.seek({
        instructions: Math.max(0, upper.instructions - length),
        cycle: 0,
      });
      const lower = replay.board.moment;
      for (const entry of (yield* this.trace(replay, upper, thread, only)).reverse()) {
        if (entry.kind === 'point') return yield* this.land(entry.landing);
        if (entry.kind === 'trap') {
          if (depth > 0 && --depth === 0 && !entry.interrupt) pcToPass = pc;
        } else if (entry.kind === 'trapReturn') {
          depth++;
        } else if (depth === 0 && entry.pc !== pcToPass) {
          return { ...(yield* this.land(entry.landing)), thread };
        } else {
          pcToPass = undefined;
        }
      }
      upper = lower;
      length = Math.min(length * TRACE_GROWTH, LONGEST_TRACE);
    }
    return yield* this.land(undefined);
  }

  private *trace(replay: Replay, end: Moment, thread: number, only: number | undefined): Work<Traced[]> {
    const { board } = replay;
    const memory = new GuestMemory(board.view());
    const code = new SparcCode(memory);
    const entries: Traced[] = [];
    const tracker = new ThreadTracker(board);
    const remove = together(
      board.probes.onInstruction(({ cpu, pc, word }) => {
        if (!tracker.runs(thread, cpu)) return;
        // GDB misreads the frame there, and would end a `reverse-next` inside the function that it should pass.
        if (code.isAfterRestore(pc) && !this.visited.has(board.moment.instructions)) return;
        const kind = isTrapReturn(word, memory.wordBytes) ? 'trapReturn' : 'instruction';
        entries.push({ kind, pc, landing: { moment: board.moment, cpu } });
      }),
      board.probes.onTrap(({ cpu, interrupt }) => {
        if (tracker.runs(thread, cpu)) entries.push({ kind: 'trap', interrupt });
      }),
      this.armPoints(replay, only, (landing) => entries.push({ kind: 'point', landing })),
    );
    yield* replay.runTo(end);
    remove();
    board.dispose();
    return entries;
  }

  private armPoints(replay: Replay, only: number | undefined, found: (landing: Landing) => void): Remove {
    const { board } = replay;
    const { points } = this;
    const tracker = new ThreadTracker(board);
    const counts = (cpu: number): boolean => only === undefined || tracker.runs(only, cpu);
    const watched = new Map(
      points.watchpoints.map((each) => [each, board.readMemory(each.address, each.length)]),
    );
    const { taken } = replay;
    return points.arm(board, {
      breakpoint: ({ cpu, pc }) => {
        if (counts(cpu)) found({ moment: board.moment, cpu, reason: points.breakpointAt(pc) });
      },
      watchpoint: (watchpoint, event) => {
        // GDB passes over a write that changes nothing, which would cost a whole search each time.
        const start = Math.max(watchpoint.address, event.address);
        const end = Math.min(watchpoint.address + watchpoint.length, event.address + event.size);
        const before = watched
          .get(watchpoint)!
          .subarray(start - watchpoint.address, end - watchpoint.address);
        const after = board.readMemory(start, end - start);
        const isIdle =
          watchpoint.kind === 'write' && replay.taken === taken && Buffer.compare(before, after) === 0;
        before.set(after);
        if (isIdle || !counts(event.cpu)) return;
        found({
          moment: beforeInstruction(board.moment),
          cpu: event.cpu,
          reason: watchReason(watchpoint, event),
        });
      },
    });
  }

  /** Without a landing, at the start of history. */
  private *land(landing: Landing | undefined): Work<Stop> {
    const { timeline } = this;
    timeline.moveTo(yield* timeline.history.seek(landing?.moment ?? timeline.history.start));
    const threads = new Threads(timeline.board);
    if (!landing) return { signal: Signal.trap, thread: threads.current, reason: HISTORY_BEGINS };
    return { signal: Signal.trap, thread: threads.on(landing.cpu), reason: landing.reason };
  }
}
