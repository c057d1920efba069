import type { Pace, Stop, Until } from '../../../contract/types.js';
import type { Board } from '../../../sim/board.js';
import { Cluster } from '../../../sim/cluster/cluster.js';
import type { ClusterInput } from '../../../sim/cluster/types.js';
import type { Link } from '../../../sim/engine/link.js';
import { packSync } from '../../checkpoints/blobs.js';
import { conflict, messageOf } from '../../errors.js';
import { BoardHost, pageSource } from '../../workers/board-host.js';
import type { BoardMessage, Commands, Loaded, Slot } from '../../workers/protocol.js';
import type { Scheduler, Task } from '../../workers/scheduler.js';
import type { ClusterCapture, ClusterLoadSpec, LoadedCluster } from '../protocol.js';
import { ClusterDriver } from './cluster-driver.js';

interface Hosted {
  driver: ClusterDriver;
  task: Task;
  boardSlots: Slot[];
}

/** A worker's boards, and the clusters that some of them form. A board in a cluster runs in its cluster's slices. */
export class ClusterHost extends BoardHost implements Commands {
  private readonly clusters = new Map<Slot, Hosted>();
  /** By the slot of each board. */
  private readonly memberships = new Map<Slot, Hosted>();

  constructor(
    scheduler: Scheduler,
    private readonly post: (slot: Slot, message: BoardMessage) => void,
  ) {
    super(scheduler, (slot, message) => this.relay(slot, message));
  }

  loadCluster(
    slot: Slot,
    boardSlots: Slot[],
    { from, boards, driver: options }: ClusterLoadSpec,
  ): LoadedCluster {
    const loaded: Loaded[] = [];
    const makers = boards.map((spec, index) => (link: Link): Board => {
      loaded.push(this.load(boardSlots[index]!, spec, link));
      return this.driver(boardSlots[index]!).board;
    });
    const cluster = Cluster.assemble(
      'options' in from ? from : { ...from, page: pageSource(from.pages) },
      makers,
    );
    const drivers = boardSlots.map((each) => this.driver(each));
    const driver = new ClusterDriver(cluster, drivers, options, (message) => this.post(slot, message));
    const hosted = { driver, boardSlots, task: () => this.sliceCluster(slot) };
    this.clusters.set(slot, hosted);
    for (const each of boardSlots) this.memberships.set(each, hosted);
    return { config: cluster.config, boards: loaded, progress: driver.progress };
  }

  override release(slot: Slot): void {
    const hosted = this.clusters.get(slot);
    if (!hosted) return super.release(slot);
    this.scheduler.remove(hosted.task);
    this.clusters.delete(slot);
    for (const each of hosted.boardSlots) {
      this.memberships.delete(each);
      super.release(each);
    }
  }

  resumeCluster(slot: Slot, until?: Until, board?: number, pace?: Pace): void {
    this.wakeCluster(slot).resume(until, board, pace);
  }

  pauseCluster(slot: Slot): void {
    this.cluster(slot).driver.pause();
  }

  stopCluster(slot: Slot, stop: Stop): void {
    this.clusters.get(slot)?.driver.stop(stop);
  }

  proceedCluster(slot: Slot): void {
    this.wakeCluster(slot).proceed();
  }

  applyToCluster(slot: Slot, input: ClusterInput): void {
    this.wakeCluster(slot).apply(input);
  }

  setForwarding(slot: Slot, forwarding: boolean): void {
    this.wakeCluster(slot).setForwarding(forwarding);
  }

  gatewayStatistics(slot: Slot): object {
    return this.cluster(slot).driver.cluster.gateway.statistics();
  }

  captureCluster(slot: Slot, knownPages: string[]): ClusterCapture {
    const { driver, boardSlots } = this.cluster(slot);
    driver.flush();
    const known = new Set(knownPages);
    const boards = boardSlots.map((each) => {
      const capture = this.capture(each, [...known]);
      for (const { hash } of capture.pages) known.add(hash);
      return capture;
    });
    const { state, pages } = driver.cluster.save();
    const fresh = [...pages]
      .filter(([hash]) => !known.has(hash))
      .map(([hash, bytes]) => packSync(hash, bytes));
    return { state, pages: fresh, boards, logs: driver.output.lengths, lines: driver.output.console.save() };
  }

  protected override slice(slot: Slot): number {
    const hosted = this.memberships.get(slot);
    if (!hosted) return super.slice(slot);
    this.scheduler.wake(hosted.task);
    return Infinity;
  }

  /** The cluster reports its boards' states together with its own. */
  private relay(slot: Slot, message: BoardMessage): void {
    const hosted = this.memberships.get(slot);
    if (hosted && message.type === 'state') {
      hosted.driver.onBoardState(hosted.boardSlots.indexOf(slot), message.state);
    } else if (hosted && message.type === 'stopped') {
      hosted.driver.onBoardStopped(hosted.boardSlots.indexOf(slot), message.stopped);
    } else {
      this.post(slot, message);
    }
  }

  private sliceCluster(slot: Slot): number {
    const { driver } = this.cluster(slot);
    try {
      return driver.slice();
    } catch (error) {
      driver.flush();
      this.release(slot);
      this.post(slot, {
        type: 'lost',
        message: `The simulator failed: ${messageOf(error)}`,
        stack: (error as Error).stack,
      });
      return Infinity;
    }
  }

  private cluster(slot: Slot): Hosted {
    const hosted = this.clusters.get(slot);
    if (!hosted) throw conflict('The cluster has stopped. Reset it, or start another.');
    return hosted;
  }

  /** Its turn comes after the present command. */
  private wakeCluster(slot: Slot): ClusterDriver {
    const { driver, task } = this.cluster(slot);
    this.scheduler.wake(task);
    return driver;
  }
}
