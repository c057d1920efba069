import type { BoardState, Limits, Pace, Stop, Until } from '../../contract/types.js';
import { type Board, MAX_PENDING_INPUT } from '../../sim/board.js';
import { EarlyInputs, withLockCycle } from '../../sim/debug/replay/last-takers.js';
import { BadInput } from '../../sim/errors.js';
import type { Ending, FatalReport, Goal, Input, Outcome } from '../../sim/types.js';
import { NS_PER_SECOND } from '../../sim/units.js';
import { conflict } from '../errors.js';
import type { StampedInput } from '../inputs.js';
import { TextMatcher } from '../judge/matchers.js';
import { isFailure, type Judgement } from '../judge/verdict.js';
import { Budget, type Origin, type Usage } from './budget.js';
import { ConsoleBuffer } from './console-buffer.js';
import { Examiner, type TestOptions } from './examiner.js';
import { Outbox, type OutboxListener } from './outbox.js';
import { Pacer } from './pacer.js';

/** Short enough that commands and other boards hardly wait, long enough that switching costs nothing. */
export const SLICE_MS = 4;
/** A busy board's console is delivered this often, so that it does not come a byte at a time. */
export const FLUSH_MS = 10;
export const PROGRESS_MS = 50;
/** There may be a thousand real-time boards, and whoever wants to know more asks. */
const PACED_PROGRESS_MS = 1000;
export const MAX_SLEEP_MS = 1000;

export interface DriverOptions {
  pace?: Pace;
  limits?: Limits;
  paused?: boolean;
  /** Where the limits count from; by default, where the board is now. */
  origin?: Origin;
  /** What a restored board has used already. */
  wallMs?: number;
  consoleBytes?: number;
  /** Inputs to apply at their moments, in order. */
  replay?: StampedInput[];
  /** Makes this a run, which gets a verdict. */
  test?: TestOptions;
}

export interface Progress extends Usage {
  cycle: number;
}

export interface Stopped {
  stop: Stop;
  /** For a fatal-error record; null when all went well. */
  report: FatalReport | null;
  judgement: Judgement | null;
}

/** All console bytes are delivered before any other call that follows them. */
export interface DriverListener extends OutboxListener {
  console(bytes: Uint8Array): void;
  stopped(stopped: Stopped): void;
  input?(input: StampedInput): void;
  state?(state: 'running' | 'paused'): void;
  /** Called now and then while the board runs. */
  progress?(): void;
}

/** A GDB session that has the board. The driver pauses whenever a probe ends a run. */
export interface AttachedDebugger {
  input(input: StampedInput): void;
  /** After each slice. */
  progress(): void;
  paused(): void;
  stopped(stop: Stop): void;
  /** The board is about to be disposed of. */
  released(): void;
}

/** Drives one board in short slices: its pace, limits, pauses, script and replay. It owns no timer or thread. */
export class BoardDriver {
  state: BoardState = 'paused';
  debugger: AttachedDebugger | undefined;
  /** Input may yet come at a time of the wall clock's choosing. */
  awaitsTyping: boolean;

  private readonly budget: Budget;
  private readonly console: ConsoleBuffer;
  private readonly inputs = new EarlyInputs();
  private readonly outbox: Outbox;
  private readonly examiner: Examiner | undefined;
  /** Last first, so that the next one is popped. */
  private readonly replay: StampedInput[];
  private pace: Pace;
  private pacer: Pacer | undefined;
  private until: Goal = {};
  private watch: TextMatcher | undefined;
  private arrived = false;
  /** The checkpoint that the guest asked for is being stored. */
  private held = false;
  private earlierWallMs: number;
  private resumedAt = 0;
  private flushedAt = 0;
  private reportedAt = 0;

  constructor(
    readonly board: Board,
    options: DriverOptions,
    private readonly listener: DriverListener,
  ) {
    this.pace = options.pace ?? 'fast';
    this.awaitsTyping =
      options.test?.awaitsTyping ?? (!options.test && Boolean(options.limits?.simulatedSeconds));
    this.earlierWallMs = options.wallMs ?? 0;
    this.console = new ConsoleBuffer(options.consoleBytes ?? 0, (bytes) => {
      this.outbox.flush();
      listener.console(bytes);
    });
    this.outbox = new Outbox(board.extensions, listener, () => this.console.flush());
    this.budget = new Budget(options.limits ?? {}, options.origin ?? this.progress);
    this.examiner = options.test && new Examiner(options.test);
    this.replay = options.replay?.toReversed() ?? [];
    board.onConsole = (byte) => this.onConsole(byte);
    if (!options.paused) this.start();
  }

  get progress(): Progress {
    const runningMs = this.state === 'running' ? performance.now() - this.resumedAt : 0;
    return {
      ...this.board.moment,
      simulatedNs: this.board.simulatedNs,
      wallMs: this.earlierWallMs + runningMs,
      consoleBytes: this.console.length,
    };
  }

  /** How many console bytes `apply` takes now. */
  get inputRoom(): number {
    return MAX_PENDING_INPUT - this.board.pendingInput;
  }

  get replaying(): boolean {
    return this.replay.length > 0;
  }

  /** Runs for a moment. Returns the milliseconds until the next call; Infinity if only a command can help. */
  slice(): number {
    if (this.state !== 'running') return Infinity;
    if (this.outbox.backlogged) {
      this.outbox.flushBatch();
      return 0;
    }
    if (!this.settle()) return Infinity;
    const deadline = performance.now() + SLICE_MS;
    const keepGoing = (): boolean => performance.now() < deadline && !this.outbox.backlogged;
    const allowedNs = this.pacer?.allowedNs(this.board.nextEventNs ?? this.board.simulatedNs) ?? Infinity;
    for (;;) {
      const outcome = this.board.run(this.goal(allowedNs), keepGoing);
      if (outcome === 'yielded' && this.outbox.backlogged) return 0;
      if (!this.heed(outcome)) return Infinity;
      if (outcome === 'idle' || this.board.simulatedNs >= allowedNs) return this.rest();
      if (!keepGoing()) break;
    }
    this.publish(false);
    return 0;
  }

  /** An idle real-time board sleeps until its next event, so its time stands behind the wall clock's. */
  get isBehind(): boolean {
    return this.state === 'running' && this.pacer !== undefined && this.board.nextEventNs !== null;
  }

  /** Follows each run of the board, which in a cluster is not this driver's. Returns whether it may run on. */
  heed(outcome?: Outcome): boolean {
    if (outcome === 'address' || (outcome === 'probe' && this.debugger)) this.arrived = true;
    return this.settle();
  }

  apply(input: Input): void {
    this.requireAlive();
    if (this.replaying) {
      throw conflict(
        'The board is replaying stored inputs. Let it pass the last one, or use a checkpoint of it.',
      );
    }
    this.take(input);
  }

  /** Replaces any earlier `until`. */
  resume(until: Until = {}, pace = this.pace): void {
    this.requireAlive();
    this.until = this.goalFor(until);
    this.arrived = false;
    this.watch = until.console === undefined ? undefined : this.watchFor(Buffer.from(until.console));
    this.pace = pace;
    this.start();
    this.listener.state?.('running');
    if (this.board.ending) this.settle();
  }

  pause(): void {
    this.requireAlive();
    this.leave('paused');
    this.listener.state?.('paused');
    this.debugger?.paused();
  }

  cancel(): void {
    if (this.state !== 'stopped') this.stop({ reason: 'cancelled', message: 'The run was cancelled.' });
  }

  proceed(): void {
    this.held = false;
  }

  flush(): void {
    this.outbox.flush();
    this.console.flush();
  }

  private onConsole(byte: number): boolean {
    this.console.push(byte);
    if (this.watch?.feed(byte) === 'after') this.arrived = true;
    const wanted = this.examiner?.feed(byte) ?? false;
    return wanted || this.arrived || this.console.length >= this.budget.consoleBytes;
  }

  private start(): void {
    if (this.state !== 'running') this.resumedAt = performance.now();
    this.state = 'running';
    this.pacer = this.pace === 'realtime' ? new Pacer(this.board.simulatedNs) : undefined;
  }

  private leave(state: 'paused' | 'stopped'): void {
    this.earlierWallMs = this.progress.wallMs;
    this.state = state;
    this.flush();
  }

  private requireAlive(): void {
    if (this.state === 'stopped') throw conflict('The board has stopped. Reset it, or start another.');
  }

  private goalFor({ instructions, simulatedNs, symbol }: Until): Goal {
    const now = this.progress;
    const cycleNs = NS_PER_SECOND / this.board.config.clockHz;
    const remedy = 'It counts from reset: give a later point, or reset the board.';
    if (instructions !== undefined && instructions < now.instructions) {
      throw conflict(`The board is past until.instructions, at ${now.instructions}. ${remedy}`);
    }
    if (simulatedNs !== undefined && simulatedNs + cycleNs <= now.simulatedNs) {
      throw conflict(`The board is past until.simulatedNs, at ${now.simulatedNs}. ${remedy}`);
    }
    const address = symbol === undefined ? undefined : this.board.symbolAddress(symbol);
    return { instructions, simulatedNs, address };
  }

  /** The text may have begun already, but it must end from now on. */
  private watchFor(text: Buffer): TextMatcher {
    const watch = new TextMatcher(text.toString('latin1'));
    for (const byte of this.console.recent(text.length - 1)) watch.feed(byte);
    return watch;
  }

  goal(allowedNs = Infinity): Goal {
    return {
      instructions: earliest(this.until.instructions, this.budget.instructions),
      simulatedNs: earliest(this.deadlineNs, allowedNs),
      moment: this.replay.at(-1)?.moment,
      address: this.until.address,
      // Skipping would take a guest that waits for a key to its time limit before anyone could type.
      runsPolls: this.awaitsTyping && !this.pacer,
    };
  }

  private get deadlineNs(): number | undefined {
    return earliest(this.until.simulatedNs, this.budget.simulatedNs, this.examiner?.deadlineNs);
  }

  /** Does all that is due where the board stands. Returns whether it is still running. */
  private settle(): boolean {
    const { ending } = this.board;
    if (ending) {
      this.stop(stopFor(ending), ending.reason === 'exit' ? undefined : ending.report);
      return false;
    }
    if (this.outbox.take('checkpoint')) {
      this.held = true;
      this.flush();
      this.listener.checkpoint!();
    }
    if (this.held) return false;
    // Nobody could resume a run.
    if (this.outbox.take('pause') && !this.examiner) this.arrived = true;
    this.takeDueInputs();
    const now = this.progress;
    const stop = this.examiner?.stop ?? this.budget.check(now);
    const { instructions = Infinity, simulatedNs = Infinity } = this.until;
    if (stop) {
      this.stop(stop);
    } else if (this.arrived || now.instructions >= instructions || now.simulatedNs >= simulatedNs) {
      // The same bytes must not count towards the next text as well.
      if (this.watch) this.console.forget();
      this.pause();
    }
    return this.state === 'running';
  }

  private takeDueInputs(): void {
    const { cycle, instructions } = this.board.moment;
    for (let next = this.replay.at(-1); next; next = this.replay.at(-1)) {
      if (cycle < next.moment.cycle || instructions < next.moment.instructions) break;
      this.take(this.replay.pop()!.input);
    }
    const bytes = this.examiner?.advance(this.board.simulatedNs);
    if (!bytes?.length) return;
    if (bytes.length > this.inputRoom) {
      throw new BadInput('The script cannot type, because the guest has too much unread input. Send less.');
    }
    this.take({ kind: 'console', bytes });
  }

  private take(input: Input): void {
    const moment = this.board.apply(input);
    this.flush();
    this.inputs.add({ moment, input });
    this.listener.input?.({ moment, input });
    this.debugger?.input({ moment, input });
  }

  /** Nothing is to be done until some time has passed, or an input comes. */
  private rest(): number {
    this.publish(true);
    const wallMs = Math.max(1, this.budget.wallMs - this.progress.wallMs);
    if (!this.pacer) return wallMs === Infinity ? Infinity : Math.min(wallMs, MAX_SLEEP_MS);
    const nextNs = Math.min(this.board.nextEventNs ?? 0, this.deadlineNs ?? Infinity);
    return Math.min(wallMs, this.pacer.sleepMs(nextNs, this.replaying ? undefined : Infinity));
  }

  /** Delivers what is due. A board that is about to rest delivers its console at once. */
  private publish(resting: boolean): void {
    this.debugger?.progress();
    const now = performance.now();
    const flush =
      (this.console.pending || this.outbox.pending) && (resting || now - this.flushedAt >= FLUSH_MS);
    if (flush) {
      this.flushedAt = now;
      this.flush();
    }
    if (
      flush ||
      (resting && !this.pacer) ||
      now - this.reportedAt >= (this.pacer ? PACED_PROGRESS_MS : PROGRESS_MS)
    ) {
      this.reportedAt = now;
      this.listener.progress?.();
    }
  }

  stop(stop: Stop, report?: FatalReport): void {
    this.leave('stopped');
    const judgement = this.examiner?.judge(stop) ?? null;
    const isBlameless = stop.reason === 'cancelled' || stop.reason === 'cluster';
    const failed = judgement !== null && isFailure(judgement.verdict) && !isBlameless;
    if (stop.reason === 'limit') report ??= this.explain(stop.message!);
    else if (failed) report ??= this.explain(judgement.cause!);
    this.listener.stopped({ stop, report: report ?? null, judgement });
    this.debugger?.stopped(stop);
  }

  private explain(message: string): FatalReport {
    return withLockCycle(this.board.report(message), this.board, this.inputs.all);
  }
}

function stopFor(ending: Ending): Stop {
  if (ending.reason === 'exit') return { reason: 'exit', exitCode: ending.exitCode };
  return { reason: ending.reason, message: ending.report.message };
}

function earliest(...points: (number | undefined)[]): number | undefined {
  const first = Math.min(...points.map((point) => point ?? Infinity));
  return first <= Number.MAX_SAFE_INTEGER ? first : undefined;
}
