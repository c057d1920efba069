import type {
  Checkpoint,
  Cluster,
  ClusterRequest,
  ClusterResumeRequest,
  Forward,
} from '../../contract/types.js';
import type {
  ForwardRequest,
  Link,
  LinkChange,
  Page,
  ResetRequest,
  RunRequest,
  Stop,
} from '../../contract/types.js';
import { quoted } from '../../sim/errors.js';
import type { BoardRecord } from '../../store/boards.js';
import type { ClusterFilter, ClusterRecord } from '../../store/clusters.js';
import type { Assignment, Boards } from '../boards/boards.js';
import { Journal } from '../boards/journal.js';
import type { Context } from '../context.js';
import { conflict, found, LabError, shuttingDown, unusable } from '../errors.js';
import { tryCluster } from './admission.js';
import { indexOfBoard } from './board-names.js';
import { ClusterJournal } from './cluster-journal.js';
import { ClusterLoader, startingInputsOf } from './cluster-loader.js';
import { ClusterSeat } from './cluster-seat.js';
import { loadSpecOf, newRecords, settingsOf, storeHistory } from './creation.js';
import { type ClusterSurroundings, HostedCluster } from './hosted-cluster.js';
import { ClusterReader } from './reader.js';

export class Clusters {
  readonly read: ClusterReader;
  /** Those that are in a worker or in the middle of a command. The others are only in the store. */
  private readonly hosted = new Map<string, HostedCluster>();
  private readonly surroundings: ClusterSurroundings;
  private closing = false;

  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
  ) {
    const dormant = (cluster: HostedCluster): void => {
      if (this.hosted.get(cluster.view.id) !== cluster) return;
      this.hosted.delete(cluster.view.id);
      for (const member of cluster.members) boards.surroundings.dormant(member);
    };
    const loader = new ClusterLoader(context, boards.surroundings.loader);
    this.surroundings = { boards: boards.surroundings, loader, dormant };
    this.read = new ClusterReader(context, (id) => this.find(id));
    boards.hostCluster = (id) => void this.host(id);
  }

  /** Marks the clusters that the last service had in its workers when it was killed. */
  recover(): void {
    const { store } = this.context;
    const message =
      'The service ended while the cluster was live. Restore a checkpoint of it, replay it or reset it.';
    const stopped = {
      stop: { reason: 'interrupted', message } satisfies Stop,
      report: null,
      judgement: null,
    };
    for (const record of store.clusters.notStopped()) {
      const boards = this.boardsOf(record).map((board) => new Journal(this.context, board));
      const journal = new ClusterJournal(this.context, record, boards);
      journal.change(() => {
        journal.view.forwards = [];
        if (record.savedAs !== null) return;
        journal.finishBoards(
          boards.map((_, board) => ({ board, stopped })),
          null,
        );
        journal.finish(stopped.stop, null, null);
      });
    }
  }

  async create(request: ClusterRequest, assignment?: Assignment): Promise<Cluster> {
    const { store } = this.context;
    const { paused = false, forwards = [] } = request;
    const beginning = await this.surroundings.loader.beginning(request);
    const starting = startingInputsOf(request, beginning.boards.length);
    const first = beginning.boards[0]!;
    // What came through the forwards of a run's last attempt is lost, so the rest would not fit.
    if (assignment?.replay && forwards.length === 0) first.replay = assignment.replay(first.inputs.length);
    if (assignment?.input?.length) starting.boards[0]!.push({ kind: 'console', bytes: assignment.input });
    if (first.replay.length > 0) starting.boards[0] = [];

    const settings = settingsOf(request, assignment);
    const seat = await ClusterSeat.take(this.context, loadSpecOf(beginning, settings, assignment));
    const { record, boards } = newRecords(beginning, settings, seat.loaded, paused);
    const cluster = new HostedCluster(this.surroundings, record, boards, assignment?.owner);
    try {
      if (this.closing) throw shuttingDown();
      store.transaction(() => {
        store.clusters.put(record);
        cluster.journal.planInputs(beginning.replay);
        cluster.journal.boards.forEach((journal, index) => {
          store.boards.put(journal.record);
          journal.addInputs(beginning.boards[index]!.inputs);
          journal.planInputs(beginning.boards[index]!.replay);
        });
        assignment?.owner.started(boards[0]!);
      });
    } catch (error) {
      seat.leave();
      throw error;
    }
    this.adopt(cluster);
    try {
      await cluster.start(seat, paused, starting, async () => {
        await storeHistory(cluster.journal, beginning);
        for (const forward of forwards) await cluster.forwards.open(seat.own, forward);
      });
    } catch (error) {
      // A refusal leaves nothing behind. A run reports its cluster's end.
      if (!assignment) await this.discard(record.view.id);
      throw error;
    }
    return cluster.view;
  }

  tryOut(run: RunRequest, request: ClusterRequest): ReturnType<typeof tryCluster> {
    return tryCluster(this.context, this.surroundings.loader, run, request);
  }

  find(id: string): ClusterRecord | undefined {
    return this.hosted.get(id)?.journal.record ?? this.context.store.clusters.get(id);
  }

  get(id: string): Cluster {
    return found(this.find(id), 'cluster', id).view;
  }

  async wait(id: string, seconds = 0, signal?: AbortSignal): Promise<Cluster> {
    await this.context.changes.until(id, () => this.get(id).state !== 'running', seconds, signal);
    return this.get(id);
  }

  list(filter: ClusterFilter): Page<Cluster> {
    const { items, next } = this.context.store.clusters.list(filter);
    return { items: items.map(({ view }) => this.hosted.get(view.id)?.view ?? view), next };
  }

  pause(id: string): Promise<void> {
    return this.unowned(id).control(({ own }) => own.call('pauseCluster'));
  }

  /** A time is the cluster's and anything else the first board's, unless a board is named. */
  resume(id: string, { until, board, pace }: ClusterResumeRequest = {}): Promise<void> {
    if (board !== undefined && !until)
      throw unusable('"board" says whose "until" it is. Add one, or leave it out.');
    const usual = until && until.simulatedNs === undefined ? 0 : undefined;
    const index = board === undefined ? usual : indexOfBoard(this.get(id).links, board);
    return this.unowned(id).resume(until, index, pace);
  }

  reset(id: string, { paused }: ResetRequest = {}): Promise<void> {
    return this.unowned(id).reset(paused);
  }

  delete(id: string): Promise<void> {
    return this.unowned(id).delete();
  }

  /** Deletes a cluster, also one that is part of something else. */
  discard(id: string): Promise<void> {
    return this.host(id).delete();
  }

  /** Checkpoints the cluster and stops it. */
  expire(id: string, stop: Stop): Promise<void> {
    return this.host(id).cancel(stop);
  }

  checkpoint(id: string, name?: string): Promise<Checkpoint> {
    return this.host(id).checkpoint(name);
  }

  link(id: string, board: string): Link {
    const { links } = this.get(id);
    return links[indexOfBoard(links, board)]!;
  }

  changeLink(id: string, board: string, change: LinkChange): Promise<void> {
    const index = indexOfBoard(this.get(id).links, board);
    return this.unowned(id).apply({ kind: 'link', board: index, change });
  }

  putFile(id: string, name: string, bytes: Buffer): Promise<void> {
    return this.unowned(id).apply({ kind: 'file', name, base64: bytes.toString('base64') });
  }

  deleteFile(id: string, name: string): Promise<void> {
    if (!this.get(id).files.some((file) => file.name === name)) {
      throw new LabError(
        404,
        `The gateway has no file ${quoted(name)}. GET /v1/clusters/${id}/files lists them.`,
      );
    }
    return this.unowned(id).apply({ kind: 'file', name, base64: null });
  }

  gatewayStatistics(id: string): Promise<object> {
    return this.host(id).inspect(({ own }) => own.call('gatewayStatistics'));
  }

  openForward(id: string, request: ForwardRequest): Promise<Forward> {
    const cluster = this.unowned(id);
    return cluster.control(({ own }) => cluster.forwards.open(own, request));
  }

  closeForward(id: string, forward: string): Promise<void> {
    if (!this.get(id).forwards.some((each) => each.id === forward)) {
      throw new LabError(
        404,
        `There is no forward ${quoted(forward)}. GET /v1/clusters/${id}/forwards lists them.`,
      );
    }
    const cluster = this.unowned(id);
    return cluster.control(({ own }) => cluster.forwards.close(own, forward));
  }

  /** Checkpoints the live clusters, so that the next service finds them paused. */
  async close(): Promise<void> {
    this.closing = true;
    const park = (cluster: HostedCluster): Promise<void> =>
      cluster
        .park()
        .catch((err) =>
          this.context.logger.error({ err, cluster: cluster.view.id }, 'a cluster was not saved'),
        );
    await Promise.all([...this.hosted.values()].map(park));
  }

  private boardsOf({ view }: ClusterRecord): BoardRecord[] {
    return view.boards.map((board) => this.context.store.boards.get(board)!);
  }

  private adopt(cluster: HostedCluster): HostedCluster {
    this.hosted.set(cluster.view.id, cluster);
    for (const member of cluster.members) this.boards.adopt(member);
    return cluster;
  }

  /** The caller must give it a command at once: it stays hosted only while it has work or a seat. */
  private host(id: string): HostedCluster {
    if (this.closing) throw shuttingDown();
    const record = found(this.find(id), 'cluster', id);
    return (
      this.hosted.get(id) ?? this.adopt(new HostedCluster(this.surroundings, record, this.boardsOf(record)))
    );
  }

  private unowned(id: string): HostedCluster {
    const { run } = this.get(id);
    if (run === null) return this.host(id);
    throw conflict(
      `The cluster belongs to run ${run}. Cancel the run, or start a cluster with {"replay": "${run}"}.`,
    );
  }
}
