import type { Checkpoint, ResumeRequest, Stop } from '../../contract/types.js';
import type { BoardRecord } from '../../store/boards.js';
import { HostedBoard, type Surroundings } from '../boards/hosted-board.js';
import type { Seat } from '../boards/seat.js';
import { conflict } from '../errors.js';
import type { BoardMessage } from '../workers/protocol.js';
import type { HostedCluster } from './hosted-cluster.js';

/** A board of a cluster. It has its own history, and its cluster's turns, seat, pauses and checkpoints. */
export class HostedMember extends HostedBoard {
  constructor(
    surroundings: Surroundings,
    record: BoardRecord,
    private readonly cluster: HostedCluster,
    private readonly index: number,
  ) {
    super(surroundings, record);
  }

  override inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.cluster.inTurn(work);
  }

  override async load(): Promise<Seat> {
    return (await this.cluster.load()).boards[this.index]!;
  }

  override resume({ until, pace }: ResumeRequest): Promise<void> {
    return this.cluster.resume(until, this.index, pace);
  }

  override cancel(stop?: Stop): Promise<void> {
    return this.cluster.cancel(stop);
  }

  override checkpoint(name: string | undefined): Promise<Checkpoint> {
    return this.cluster.checkpoint(name);
  }

  override reset(): Promise<void> {
    return this.refuse(`POST /v1/clusters/${this.cluster.view.id}/reset resets them all`);
  }

  override delete(): Promise<void> {
    return this.refuse(`DELETE /v1/clusters/${this.cluster.view.id} deletes them all`);
  }

  override discard(): Promise<void> {
    return this.cluster.delete();
  }

  /** Its cluster does that. */
  override async park(): Promise<void> {}

  override receive(message: BoardMessage): void {
    super.receive(message);
  }

  private refuse(remedy: string): Promise<void> {
    return this.inTurn(() => Promise.reject(conflict(`The board is one of a cluster's. ${remedy}.`)));
  }
}
