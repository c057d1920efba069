import type { Checkpoint, Cluster, Pace, Stop, Until } from '../../contract/types.js';
import type { ClusterInput } from '../../sim/cluster/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { ClusterRecord } from '../../store/clusters.js';
import { bareReport, type Owner, type Surroundings } from '../boards/hosted-board.js';
import { Hosted } from '../boards/hosted.js';
import type { Draft, Label } from '../checkpoints/checkpoints.js';
import { messageOf } from '../errors.js';
import type { BoardMessage } from '../workers/protocol.js';
import { draftCluster } from './cluster-checkpoints.js';
import { ClusterJournal } from './cluster-journal.js';
import type { ClusterLoader, StartingInputs } from './cluster-loader.js';
import type { ClusterSeat } from './cluster-seat.js';
import { Forwards } from './forwards/forwards.js';
import { HostedMember } from './hosted-member.js';
import type { BoardStop, ClusterEnd } from './protocol.js';

const CANCELLED: Stop = { reason: 'cancelled', message: 'The run was cancelled.' };

export interface ClusterSurroundings {
  boards: Surroundings;
  loader: ClusterLoader;
  dormant(cluster: HostedCluster): void;
}

/** The lab's side of one cluster. It stores what the worker reports, and takes its own and its boards' commands in turn. */
export class HostedCluster extends Hosted<ClusterSeat> {
  readonly members: HostedMember[];
  readonly journal: ClusterJournal;
  readonly forwards = new Forwards(this);
  /** What the worker has reported, and is still to be recorded. */
  private stops: BoardStop[] = [];
  private end: ClusterEnd | null = null;
  /** The boards that wait for a checkpoint that their guests asked for. */
  private waiting: number[] = [];
  private parking: NodeJS.Timeout | undefined;

  constructor(
    private readonly surroundings: ClusterSurroundings,
    record: ClusterRecord,
    boards: BoardRecord[],
    private readonly owner?: Owner,
  ) {
    super(surroundings.boards.context, 'cluster');
    this.members = boards.map((board, index) => new HostedMember(surroundings.boards, board, this, index));
    this.journal = new ClusterJournal(
      this.context,
      record,
      this.members.map(({ journal }) => journal),
    );
  }

  get view(): Cluster {
    return this.journal.view;
  }

  /** Takes over a freshly loaded cluster. `prepare` stores its beginning. */
  start(
    seat: ClusterSeat,
    paused: boolean,
    inputs: StartingInputs,
    prepare: () => Promise<void>,
  ): Promise<void> {
    return this.inTurn(async () => {
      this.sit(seat);
      await this.orLose('The cluster could not start', async () => {
        await prepare();
        this.journal.setState(paused ? 'paused' : 'running');
        await seat.begin(paused, inputs);
      });
    });
  }

  resume(until?: Until, board?: number, pace?: Pace): Promise<void> {
    return this.control(async ({ own }) => {
      await own.call('resumeCluster', until, board, pace);
      if (!pace) return;
      this.journal.change(() => {
        this.view.pace = pace;
        for (const { journal } of this.members) journal.change(() => (journal.view.pace = pace));
      });
    });
  }

  apply(input: ClusterInput): Promise<void> {
    return this.control(({ own }) => own.call('applyToCluster', input));
  }

  reset(paused: boolean | undefined): Promise<void> {
    return this.inTurn(async () => {
      const stays = paused ?? this.view.state === 'paused';
      const { seat, inputs } = await this.surroundings.loader.reboot(this.journal);
      const { progress, boards } = seat.loaded;
      this.sit(seat);
      await this.orLose('The cluster could not be reset', async () => {
        this.journal.restart(progress, boards[0]!.timingModel, stays ? 'paused' : 'running');
        await this.forwards.restart(seat.own);
        await seat.begin(stays, inputs);
      });
    });
  }

  /** `stop` replaces the reason `cancelled`. */
  cancel(stop = CANCELLED): Promise<void> {
    return this.inTurn(async () => {
      if (!this.view.stop) await (await this.load()).own.call('stopCluster', stop);
    });
  }

  checkpoint(name: string | undefined): Promise<Checkpoint> {
    return this.inspect(async (seat) => {
      const draft = await this.draft(seat, { reason: 'request', name });
      this.journal.addCheckpoint(draft);
      return draft.view;
    });
  }

  delete(): Promise<void> {
    return this.inTurn(async () => {
      const { store, changes } = this.context;
      const { id, boards } = this.view;
      store.transaction(() => {
        store.checkpoints.deleteUnlisted(id);
        store.clusters.delete(id);
      });
      this.leave();
      this.gone = true;
      this.dormant();
      for (const each of [id, ...boards]) changes.notify(each);
    });
  }

  /** For the end of the service. A run's cluster is dropped, because its run starts again. */
  park(): Promise<void> {
    return this.inTurn(async () => {
      const { seat, journal } = this;
      this.forwards.closeAll();
      if (seat && !this.owner && !this.view.stop && !journal.record.savedAs) {
        // The pause is refused if the cluster has just stopped.
        await seat.own.call('pauseCluster').catch(() => {});
        await this.recordEnding();
        if (this.view.stop || !this.seat) return;
        journal.saveAs(await this.draft(seat, { reason: 'shutdown' }), true);
      }
      this.leave();
    });
  }

  protected async wake(): Promise<ClusterSeat> {
    const seat = await this.surroundings.loader.wake(this.journal);
    if (!this.view.stop) await seat.own.call('proceedCluster');
    return seat;
  }

  protected dormant(): void {
    this.surroundings.dormant(this);
  }

  protected weigh(): void {
    if (this.seat) this.seat.own.busy = this.view.state === 'running' && this.view.pace === 'fast';
    clearTimeout(this.parking);
    if (!this.isParkable) return;
    this.parking = setTimeout(
      () => this.inBackground(() => this.parkPaused()),
      this.context.parkAfterMs,
    ).unref();
  }

  protected override sit(seat: ClusterSeat): void {
    super.sit(seat);
    const guarded =
      (receive: (message: BoardMessage) => void) =>
      (message: BoardMessage): void => {
        try {
          if (message.type === 'lost') this.lose(message.message, message.stack);
          else receive(message);
        } catch (error) {
          for (const each of [seat.own, ...seat.boards]) each.failure = error;
          this.lose(`The cluster's history could not be stored: ${messageOf(error)}`);
        }
      };
    seat.own.receive = guarded((message) => this.receive(message));
    seat.boards.forEach(
      (board, index) => (board.receive = guarded((message) => this.receiveFor(index, message))),
    );
  }

  protected async recordEnding(): Promise<void> {
    await this.takeGuestCheckpoint();
    const { seat, stops, end, journal } = this;
    if (stops.length === 0 && !end) return;
    const reason = end?.stop.reason === 'lease' ? 'lease' : 'stop';
    const listed = reason === 'lease' || stops.some(({ stopped }) => stopped.report);
    // A run that went well needs no checkpoint: replaying it gives the same.
    const wanted = seat && (listed || (end && !this.owner));
    const draft = wanted ? await this.draft(seat, { reason }).catch((error) => this.log(error)) : undefined;
    const checkpoint = draft?.view.id ?? null;
    if (end) this.leave();
    journal.change(() => {
      if (draft) journal.addCheckpoint(draft, listed);
      journal.finishBoards(stops, checkpoint);
      if (!end) return;
      journal.finish(end.stop, end.board, checkpoint);
      this.owner?.stopped(journal.record, end.judgement);
    });
    this.stops = this.stops.slice(stops.length);
    if (end) this.end = null;
    // If the worker has ended, the cluster has been told.
    else await this.seat?.own.call('proceedCluster').catch(() => {});
    // Further boards may have reported at once.
    await this.recordEnding();
  }

  private get isParkable(): boolean {
    return (
      this.seat !== undefined &&
      this.view.state === 'paused' &&
      !this.owner &&
      this.view.forwards.length === 0
    );
  }

  /** Frees the worker's memory. The next command brings the cluster back. */
  private async parkPaused(): Promise<void> {
    const { seat, journal } = this;
    if (!seat || !this.isParkable) return;
    if ((await Promise.all(seat.boards.map((board) => board.call('isDebugged')))).includes(true)) return;
    if (!journal.record.savedAs) journal.saveAs(await this.draft(seat, { reason: 'parked' }), false);
    this.leave();
  }

  private receive(message: BoardMessage): void {
    const { journal } = this;
    if ('standing' in message) journal.advance(message.standing);
    if (message.type === 'log') {
      journal.append(message.log, message.bytes);
    } else if (message.type === 'forward') {
      for (const event of message.events) this.forwards.hear(event);
    } else if (message.type === 'cluster') {
      if (message.state === this.view.state) journal.saveIfStale();
      else journal.setState(message.state);
      this.weigh();
    } else if (message.type === 'stops') {
      this.stops = [...this.stops, ...message.stops];
      this.end = message.end;
      this.inBackground(async () => {});
    }
  }

  private receiveFor(index: number, message: BoardMessage): void {
    if (message.type === 'input') this.journal.disturb();
    if (message.type !== 'checkpoint') return this.members[index]!.receive(message);
    this.waiting.push(index);
    this.inBackground(async () => {});
  }

  private async orLose(failure: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.lose(`${failure}: ${messageOf(error)}`);
      throw error;
    }
  }

  /** The cluster's state is gone, so its records have no registers and no checkpoint. */
  private lose(message: string, stack?: string): void {
    if (!this.seat) return;
    this.context.logger.error({ cluster: this.view.id, stack }, message);
    this.leave();
    // A cluster that stands at a checkpoint has lost nothing.
    if (!this.view.stop && !this.journal.record.savedAs && !this.end) {
      const stop: Stop = { reason: 'error', message };
      const stopped = { stop, report: bareReport(message), judgement: null };
      this.stops = [...this.stops, ...this.members.map((_, board) => ({ board, stopped }))];
      this.end = { stop, board: this.members.findIndex(({ view }) => !view.stop), judgement: null };
    }
    this.inBackground(async () => {});
  }

  private leave(): void {
    this.forwards.closeAll();
    this.waiting = [];
    clearTimeout(this.parking);
    this.unseat();
  }

  private async takeGuestCheckpoint(): Promise<void> {
    const { seat } = this;
    const waiting = this.waiting.splice(0);
    if (!seat || waiting.length === 0) return;
    try {
      this.journal.addCheckpoint(await this.draft(seat, { reason: 'guest' }));
    } catch (err) {
      this.context.logger.error({ err, cluster: this.view.id }, "a guest's checkpoint was not stored");
    }
    for (const index of waiting) await seat.boards[index]!.call('proceed').catch(() => {});
  }

  private draft(seat: ClusterSeat, label: Label): Promise<Draft> {
    return draftCluster(this.context, this.surroundings.boards.loader.checkpoints, this.journal, seat, label);
  }
}
