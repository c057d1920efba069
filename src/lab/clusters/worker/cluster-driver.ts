import type { BoardState, Pace, Stop, Until } from '../../../contract/types.js';
import type { Cluster } from '../../../sim/cluster/cluster.js';
import type { ClusterGoal, ClusterInput } from '../../../sim/cluster/types.js';
import {
  type BoardDriver,
  FLUSH_MS,
  MAX_SLEEP_MS,
  PROGRESS_MS,
  SLICE_MS,
  type Stopped,
} from '../../driver/board-driver.js';
import { Budget } from '../../driver/budget.js';
import { Pacer } from '../../driver/pacer.js';
import { conflict } from '../../errors.js';
import type { BoardStop, ClusterDriverOptions, ClusterMessage, ClusterProgress } from '../protocol.js';
import type { StampedClusterInput } from '../protocol.js';
import { endOf, type Fate, hasFailed } from './outcome.js';
import { ClusterOutput } from './output.js';
import { progressOf } from './progress.js';

/** Work may take a cluster with forwards this far ahead of real time before the lead is forgiven. */
const MAX_LEAD_NS = 2_000_000;
const ALONG: Stop = { reason: 'cluster', message: 'Its cluster ended.' };

/**
 * Drives a cluster in short slices. Each board keeps its own driver, for its console, script, replay and `until`;
 * this one has the pace and the limits on time, and makes all pause when one does.
 */
export class ClusterDriver {
  state: BoardState = 'paused';
  readonly output: ClusterOutput;
  private readonly budget: Budget;
  /** Last first, so that the next one is popped. */
  private readonly replay: StampedClusterInput[];
  private readonly fates = new Map<number, Fate>();
  private unreported: BoardStop[] = [];
  /** It has been loaded or has reported a stop, and waits for `proceed`. */
  private held = true;
  /** The boards are doing as this driver says, so what they report is no news. */
  private commanding = false;
  private pace: Pace;
  private forwarding = false;
  private pacer: Pacer | undefined;
  private untilNs = Infinity;
  private flushedAt = 0;
  private reportedAt = 0;

  constructor(
    readonly cluster: Cluster,
    private readonly drivers: BoardDriver[],
    private readonly options: ClusterDriverOptions,
    private readonly send: (message: ClusterMessage) => void,
  ) {
    const { limits = {}, originNs = cluster.simulatedNs } = options;
    this.pace = options.pace ?? 'fast';
    this.budget = new Budget(
      { ...limits, instructions: null },
      { instructions: 0, simulatedNs: originNs },
      'cluster',
    );
    this.replay = options.replay?.toReversed() ?? [];
    this.output = new ClusterOutput(cluster, options, send);
    drivers.forEach(({ board }, index) => {
      const stop = options.stops?.[index];
      if (stop) this.seal(index, { stop, judgement: null });
      const { onConsole } = board;
      board.onConsole = (byte) => {
        this.output.console.feed(index, byte);
        return onConsole(byte) || this.output.lengths.console >= this.budget.consoleBytes;
      };
    });
  }

  get progress(): ClusterProgress {
    return progressOf(this.cluster, this.drivers);
  }

  /** Runs for a moment. Returns the milliseconds until the next call; Infinity if only a command can help. */
  slice(): number {
    if (!this.settle()) return Infinity;
    const deadline = performance.now() + SLICE_MS;
    const keepGoing = (): boolean => performance.now() < deadline;
    const allowedNs = this.allowedNs();
    for (;;) {
      const result = this.cluster.run(this.goal(allowedNs), keepGoing);
      if (result.outcome === 'board') this.drivers[result.board]!.heed(result.why);
      if (!this.settle()) return Infinity;
      const isAhead = result.outcome === 'simulatedNs' && this.cluster.simulatedNs >= allowedNs;
      if (result.outcome === 'idle' || result.outcome === 'restNs' || isAhead) return this.rest();
      if (!keepGoing()) break;
    }
    this.publish(false);
    return 0;
  }

  /** Replaces any earlier `until`. One with no board can only be a time. */
  resume(until: Until = {}, board?: number, pace = this.pace): void {
    this.requireAlive();
    const { simulatedNs, quantumNs } = this.cluster;
    const untilNs = board === undefined ? (until.simulatedNs ?? Infinity) : Infinity;
    if (untilNs + quantumNs <= simulatedNs) {
      throw conflict(
        `The cluster is past until.simulatedNs, at ${simulatedNs}. Give a later point, or reset it.`,
      );
    }
    if (board !== undefined && this.fates.has(board)) throw conflict('That board has stopped. Name another.');
    if (board !== undefined) this.command(() => this.drivers[board]!.resume(until));
    this.pace = pace;
    this.start(board, untilNs);
  }

  pause(): void {
    this.requireAlive();
    this.state = 'paused';
    this.command(() => this.live.forEach((driver) => driver.state === 'running' && driver.pause()));
    this.report();
  }

  stop(stop: Stop): void {
    if (this.state !== 'stopped') this.end(stop);
  }

  proceed(): void {
    this.held = false;
    // A board that had ended before its checkpoint says so at once, even while all are paused.
    for (const driver of this.live) if (driver.board.ending) driver.heed();
    this.conclude();
    this.flush();
  }

  apply(input: ClusterInput): void {
    this.requireAlive();
    if (this.replay.length > 0 || this.live.some(({ replaying }) => replaying)) {
      throw conflict(
        'The cluster is replaying stored inputs. Let it pass the last one, or use a checkpoint of it.',
      );
    }
    this.output.take(input, false);
    if (input.kind === 'forward') this.output.forward();
    else this.report();
  }

  setForwarding(forwarding: boolean): void {
    this.forwarding = forwarding;
    this.setPacer();
  }

  flush(): void {
    for (const driver of this.drivers) driver.flush();
    this.output.flush();
  }

  /** A board's driver has paused or resumed, for its own reasons. */
  onBoardState(board: number, state: 'running' | 'paused'): void {
    if (this.commanding) return;
    if (state === 'paused') this.pause();
    else this.start(board, Infinity);
  }

  onBoardStopped(board: number, stopped: Stopped): void {
    this.seal(board, stopped);
    this.unreported.push({ board, stopped });
  }

  private get live(): BoardDriver[] {
    return this.drivers.filter((_, index) => !this.fates.has(index));
  }

  private get deadlineNs(): number {
    return Math.min(this.untilNs, this.budget.simulatedNs, this.replay.at(-1)?.simulatedNs ?? Infinity);
  }

  private seal(board: number, { stop, judgement }: Omit<Stopped, 'report'>): void {
    const { simulatedNs } = this.drivers[board]!.board;
    this.fates.set(board, { board, simulatedNs, stop, judgement, isOwn: this.state !== 'stopped' });
  }

  private command(work: () => void): void {
    this.commanding = true;
    try {
      work();
    } finally {
      this.commanding = false;
    }
  }

  private requireAlive(): void {
    if (this.state === 'stopped') throw conflict('The cluster has stopped. Reset it, or start another.');
  }

  /** The board `leader` has been resumed already. */
  private start(leader: number | undefined, untilNs: number): void {
    const followers = this.live.filter((driver) => driver !== this.drivers[leader ?? -1]);
    this.command(() => followers.forEach((driver) => driver.resume()));
    this.state = 'running';
    this.untilNs = untilNs;
    this.setPacer();
    this.report();
  }

  private setPacer(): void {
    const isPaced = this.pace === 'realtime' || this.forwarding;
    this.pacer = isPaced ? new Pacer(this.cluster.simulatedNs) : undefined;
  }

  private allowedNs(): number {
    const { simulatedNs, quantumNs } = this.cluster;
    const allowedNs = this.pacer?.allowedNs(simulatedNs) ?? Infinity;
    const earnedNs = simulatedNs - quantumNs - MAX_LEAD_NS;
    if (earnedNs > allowedNs) this.pacer = new Pacer(earnedNs);
    return allowedNs;
  }

  /** At the fast pace, real time holds back only a cluster that has no work. */
  private goal(allowedNs: number): ClusterGoal {
    const boards = this.drivers.map((driver) => ({
      ...driver.goal(),
      ...(this.pacer && { runsPolls: false }),
    }));
    if (this.pace === 'fast') return { simulatedNs: this.deadlineNs, restNs: allowedNs, boards };
    return { simulatedNs: Math.min(this.deadlineNs, allowedNs), boards };
  }

  /** Does all that is due where the cluster stands. Returns whether it may run on. */
  private settle(): boolean {
    if (this.held || this.state === 'stopped') return false;
    const waiting = this.live.filter((driver) => driver.state === 'running' && !driver.heed());
    this.conclude();
    if (this.held || this.state !== 'running' || waiting.length > 0) return false;

    const { simulatedNs } = this.cluster;
    while (this.replay.length > 0 && this.replay.at(-1)!.simulatedNs <= simulatedNs) {
      this.output.take(this.replay.pop()!, true);
    }
    const consoleBytes = this.output.lengths.console;
    const stop = this.budget.check({ instructions: 0, simulatedNs, wallMs: this.wallMs, consoleBytes });
    if (stop) this.end(stop);
    else if (simulatedNs >= this.untilNs) this.pause();
    return this.state === 'running';
  }

  private get wallMs(): number {
    return Math.max(...this.drivers.map(({ progress }) => progress.wallMs));
  }

  /** A guest's own end leaves the others running. Any other stop of a board, or a failure in a run, is the cluster's. */
  private conclude(): void {
    const isDecisive = ({ board }: BoardStop): boolean =>
      !this.drivers[board]!.board.ending || hasFailed(this.fates.get(board)!);
    if (this.state === 'stopped') return;
    if (this.cluster.ended || this.unreported.some(isDecisive)) this.end();
    else if (this.unreported.length > 0) this.reportStops(null);
  }

  private end(imposed?: Stop): void {
    this.state = 'stopped';
    for (const driver of this.live) driver.stop(imposed ?? ALONG);
    this.output.console.reveal();
    this.reportStops(endOf(this.cluster.config.boards, [...this.fates.values()], imposed, this.options.test));
  }

  private reportStops(end: ReturnType<typeof endOf> | null): void {
    this.held = true;
    this.flush();
    this.send({ type: 'stops', stops: this.unreported.splice(0), end, standing: this.progress });
  }

  private report(): void {
    this.flush();
    this.reportedAt = this.flushedAt = performance.now();
    if (this.state !== 'stopped') this.send({ type: 'cluster', state: this.state, standing: this.progress });
  }

  /** Nothing is to be done until some time has passed, or an input comes. */
  private rest(): number {
    if (this.pacer) this.output.console.reveal();
    this.publish(true);
    const wallMs = Math.max(1, this.budget.wallMs - this.wallMs);
    if (!this.pacer) return wallMs === Infinity ? Infinity : Math.min(wallMs, MAX_SLEEP_MS);
    const ownNs = this.live.map((driver) => driver.goal().simulatedNs ?? Infinity);
    return Math.min(
      wallMs,
      this.pacer.sleepMs(Math.min(this.cluster.nextEventNs ?? 0, this.deadlineNs, ...ownNs)),
    );
  }

  private publish(resting: boolean): void {
    const now = performance.now();
    this.output.forward();
    for (const driver of this.live) driver.debugger?.progress();
    if ((resting && !this.pacer) || now - this.reportedAt >= PROGRESS_MS) return this.report();
    if (!resting && now - this.flushedAt < FLUSH_MS) return;
    this.flushedAt = now;
    this.flush();
  }
}
