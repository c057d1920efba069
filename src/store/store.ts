import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Artifacts } from './artifacts.js';
import { Blobs } from './blobs.js';
import { BoardTable } from './boards.js';
import { CheckpointTable } from './checkpoints.js';
import { ClusterHistory } from './cluster-history.js';
import { ClusterTable } from './clusters.js';
import { Database } from './database.js';
import { FatalErrorTable } from './fatal-errors.js';
import { History } from './history.js';
import { IdempotencyKeys } from './idempotency-keys.js';
import { IMAGE_FOLDER, type ImageFiles, ImageFolder, ImagesInMemory, ImageTable } from './images.js';
import { InUse } from './in-use.js';
import { LeaseTable } from './leases.js';
import { References } from './references.js';
import type { Resources } from './resources.js';
import { RunTable, SuiteTable } from './runs.js';
import { Settings } from './settings.js';
import { Space } from './space.js';
import { TokenTable } from './tokens.js';

/** Everything that is kept: a data folder, or memory when there is none. */
export class Store {
  readonly resources: Resources;
  readonly images: ImageTable;
  readonly imageFiles: ImageFiles;
  readonly blobs: Blobs;
  readonly boards: BoardTable;
  readonly history: History;
  readonly clusters: ClusterTable;
  readonly clusterHistory: ClusterHistory;
  readonly artifacts: Artifacts;
  readonly checkpoints: CheckpointTable;
  readonly fatalErrors: FatalErrorTable;
  readonly runs: RunTable;
  readonly suites: SuiteTable;
  readonly idempotencyKeys: IdempotencyKeys;
  readonly tokens: TokenTable;
  readonly leases: LeaseTable;
  readonly settings: Settings;
  readonly space: Space;
  readonly inUse = new InUse();
  private readonly database: Database;

  constructor(folder?: string) {
    if (folder !== undefined) mkdirSync(folder, { recursive: true });
    const database = (this.database = new Database(folder));
    this.resources = database.resources;
    this.images = new ImageTable(database);
    const imageFolder =
      folder === undefined ? undefined : new ImageFolder(join(resolve(folder), IMAGE_FOLDER));
    imageFolder?.prune((id) => database.resources.get(id) !== undefined);
    this.imageFiles = imageFolder ?? new ImagesInMemory();
    this.blobs = new Blobs(database, this.inUse);
    this.boards = new BoardTable(database);
    this.history = new History(database);
    this.clusters = new ClusterTable(database);
    this.clusterHistory = new ClusterHistory(database);
    this.artifacts = new Artifacts(database);
    this.checkpoints = new CheckpointTable(database);
    this.fatalErrors = new FatalErrorTable(database);
    this.runs = new RunTable(database);
    this.suites = new SuiteTable(database);
    this.idempotencyKeys = new IdempotencyKeys(database);
    this.tokens = new TokenTable(database);
    this.leases = new LeaseTable(database);
    this.settings = new Settings(database);
    this.space = new Space(database, folder);
  }

  transaction<Result>(work: () => Result): Result {
    return this.database.transaction(work);
  }

  withReferences<Result>(work: (references: References) => Promise<Result>): Promise<Result> {
    return References.during(this.database, work);
  }

  close(): void {
    this.database.close();
  }
}
