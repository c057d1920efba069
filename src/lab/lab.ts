import { availableParallelism } from 'node:os';
import type { Machine } from '../contract/types.js';
import { Store } from '../store/store.js';
import { TokenQuotas } from './access/quotas.js';
import { Tokens } from './access/tokens.js';
import { Analyses } from './analysis/analyses.js';
import { Boards } from './boards/boards.js';
import { BoardExtensions } from './boards/extensions.js';
import { Loader } from './boards/loader.js';
import { Changes } from './changes.js';
import { Checkpoints } from './checkpoints/checkpoints.js';
import { CheckpointTransfer } from './checkpoints/transfer.js';
import { Clusters } from './clusters/clusters.js';
import { type Context, type Logger, now } from './context.js';
import { shuttingDown } from './errors.js';
import { Debuggers } from './debug/debuggers.js';
import { Ports } from './debug/ports.js';
import { FatalErrors } from './fatal-errors.js';
import { PARK_AFTER_MS } from './limits.js';
import { Images } from './images.js';
import { Admission } from './runs/admission.js';
import { RunQueue } from './runs/queue.js';
import { Runs } from './runs/runs.js';
import { Suites } from './runs/suites.js';
import { Collector } from './sharing/collector.js';
import { requireDiskRoom } from './sharing/disk.js';
import { Leases } from './sharing/leases.js';
import { Removal } from './sharing/removal.js';
import { Retention, type RetentionOptions } from './sharing/retention.js';
import { engineVersion } from './workers/engine-version.js';
import { WorkerPool } from './workers/pool.js';
import { LocalThread, type ThreadOptions } from './workers/thread.js';

export interface LabOptions extends ThreadOptions, RetentionOptions {
  /** The data folder. Without one, everything is in memory and ends with the lab. */
  data?: string;
  /** One a core by default. It is also how many runs go at once. */
  workers?: number;
  /** The administrator's secret. Without one, there are no tokens. */
  token?: string;
  /** Runs wait for a farm's workers, and none starts here. */
  farm?: boolean;
  parkAfterMs?: number;
  logger?: Logger;
}

const SILENT: Logger = { info: () => {}, error: () => {} };

/** All that the service does, without HTTP. Refusals are LabErrors. */
export class Lab {
  readonly images: Images;
  readonly boards: Boards;
  readonly analyses: Analyses;
  readonly extensions: BoardExtensions;
  readonly clusters: Clusters;
  readonly checkpoints: Checkpoints;
  readonly checkpointFiles: CheckpointTransfer;
  readonly fatalErrors: FatalErrors;
  readonly debuggers: Debuggers;
  readonly ports: Ports;
  readonly runs: Runs;
  readonly suites: Suites;
  readonly queue: RunQueue;
  readonly leases: Leases;
  readonly removal: Removal;
  readonly retention: Retention;
  private stopping: Promise<void> | undefined;

  private constructor(
    readonly context: Context,
    options: RetentionOptions,
  ) {
    this.images = new Images(context);
    this.checkpoints = new Checkpoints(context);
    this.checkpointFiles = new CheckpointTransfer(context, this.checkpoints, this.images);
    this.fatalErrors = new FatalErrors(context);
    const loader = new Loader(context, this.images, this.checkpoints);
    this.boards = new Boards(context, loader);
    this.analyses = new Analyses(context, loader, this.boards);
    this.extensions = new BoardExtensions(context, this.boards);
    this.debuggers = new Debuggers(context, this.images, this.boards, this.checkpoints);
    this.ports = new Ports(context, this.boards, this.debuggers);
    this.clusters = new Clusters(context, this.boards);
    this.queue = new RunQueue(context, this.boards, this.clusters);
    const admission = new Admission(context, this.images, this.checkpoints, this.clusters);
    this.runs = new Runs(context, admission, this.queue, this.boards, this.clusters);
    this.suites = new Suites(context, admission, this.queue, this.runs);
    this.leases = new Leases(context, { boards: this.boards, clusters: this.clusters });
    const collector = new Collector(context);
    this.removal = new Removal(context, this.boards, collector);
    this.retention = new Retention(context, this.boards, this.removal, collector, options);
  }

  /** Takes up whatever the last lab in the data folder left. */
  static open(options: LabOptions = {}): Lab {
    const { data, workers = availableParallelism(), logger = SILENT } = options;
    const store = new Store(data);
    const pool = new WorkerPool(workers, logger, (listener) => new LocalThread(listener, options));
    const tokens = new Tokens(store, options.token);
    let version: string | undefined;
    const context: Context = {
      store,
      pool,
      remotePools: new Set(),
      engine: () => (version ??= engineVersion()),
      tokens,
      quotas: new TokenQuotas(store, tokens),
      changes: new Changes(),
      parkAfterMs: options.parkAfterMs ?? PARK_AFTER_MS,
      logger,
    };
    const lab = new Lab(context, options);
    lab.boards.recover();
    lab.clusters.recover();
    lab.runs.recover();
    lab.suites.recover();
    lab.leases.recover();
    if (!options.farm) lab.queue.dispatch();
    return lab;
  }

  machines(): Promise<Machine[]> {
    return this.context.pool.pick().call('machines');
  }

  /** Throws the reason why the lab cannot take work. */
  requireReady(): void {
    const { store } = this.context;
    if (this.stopping) throw shuttingDown();
    requireDiskRoom(store);
    store.settings.set('ready', now());
  }

  /** Saves the live boards, and ends waits and streams. What is stored can still be read. */
  stop(): Promise<void> {
    return (this.stopping ??= this.windDown());
  }

  async close(): Promise<void> {
    await this.stop();
    this.context.store.close();
  }

  private async windDown(): Promise<void> {
    this.analyses.close();
    this.leases.close();
    this.debuggers.close();
    await this.queue.close();
    await Promise.all([this.clusters.close(), this.boards.close()]);
    this.context.changes.close();
    await this.retention.close();
    await this.context.pool.close();
  }
}
