import type { Extensions } from '../../sim/extensions/extensions.js';
import type { ArtifactChange, GuestRequest, Notice } from '../../sim/types.js';
import { MiB } from '../../sim/units.js';
import { MAX_GUEST_CHECKPOINTS, MAX_NOTICES } from '../limits.js';

/** What is not listened to is not gathered. */
export interface OutboxListener {
  notices?(notices: Notice[]): void;
  artifacts?(changes: ArtifactChange[]): void;
  /** The guest asks for a checkpoint. The board stands still until the driver's `proceed`. */
  checkpoint?(): void;
}

/** Each batch is stored in one transaction, which should be short. */
const BATCH_NOTICES = 256;
const BATCH_ARTIFACT_BYTES = 1 * MiB;

/** Gathers what a board puts out besides its console, within the limits. */
export class Outbox {
  private notices: Notice[] = [];
  private noticeCount = 0;
  private checkpointCount = 0;
  private readonly requests = new Set<GuestRequest>();

  /** `beforeNotice` lets the console bytes that came earlier go first. */
  constructor(
    private readonly extensions: Extensions,
    private readonly listener: OutboxListener,
    private readonly beforeNotice: () => void,
  ) {
    if (listener.notices) extensions.onNotice = (notice) => this.add(notice);
    extensions.onRequest = (request) => this.accept(request);
  }

  get pending(): boolean {
    return (
      this.notices.length > 0 || (this.listener.artifacts !== undefined && this.extensions.files.changed)
    );
  }

  /** One instruction can write many batches. The board should then stand still, and `flushBatch` have its turns. */
  get backlogged(): boolean {
    return this.listener.artifacts !== undefined && this.extensions.files.changedBytes > BATCH_ARTIFACT_BYTES;
  }

  flushBatch(): void {
    this.listener.artifacts?.(this.extensions.files.takeChanges(BATCH_ARTIFACT_BYTES));
  }

  /** Whether the guest has asked for this since the last call. */
  take(request: GuestRequest): boolean {
    return this.requests.delete(request);
  }

  /** Artifacts go first, so that whoever sees an event or text finds the files that were written before it. */
  flush(): void {
    const { files } = this.extensions;
    if (files.changed) this.listener.artifacts?.(files.takeChanges());
    if (this.notices.length === 0) return;
    this.listener.notices!(this.notices);
    this.notices = [];
  }

  private add(notice: Notice): void {
    if (++this.noticeCount > MAX_NOTICES + 1) return;
    this.beforeNotice();
    const message = `The board has had ${MAX_NOTICES} events from its devices and guest. Further ones are dropped.`;
    this.notices.push(
      this.noticeCount > MAX_NOTICES ? { ...notice, type: 'warning', data: { message } } : notice,
    );
    if (this.notices.length >= BATCH_NOTICES) this.flush();
  }

  private accept(request: GuestRequest): boolean {
    if (request === 'checkpoint' && !this.allowsCheckpoint()) return false;
    this.requests.add(request);
    return true;
  }

  private allowsCheckpoint(): boolean {
    if (!this.listener.checkpoint) return false;
    if (++this.checkpointCount === MAX_GUEST_CHECKPOINTS + 1) {
      this.extensions.warn(`The guest has taken ${MAX_GUEST_CHECKPOINTS} checkpoints. It gets no more.`);
    }
    return this.checkpointCount <= MAX_GUEST_CHECKPOINTS;
  }
}
