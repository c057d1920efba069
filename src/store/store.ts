import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Artifacts } from './artifacts.js';
import { Blobs } from './blobs.js';
import { BoardTable } from './boards.js';
import { CheckpointTable } from './checkpoints.js';
import { Database } from './database.js';
import { FatalErrorTable } from './fatal-errors.js';
import { History } from './history.js';
import { IdempotencyKeys } from './idempotency-keys.js';
import { type ImageFiles, ImageFolder, ImagesInMemory, ImageTable } from './images.js';
import type { Resources } from './resources.js';
import { RunTable, SuiteTable } from './runs.js';

/** Everything that is kept: a data folder, or memory when there is none. */
export class Store {
  readonly resources: Resources;
  readonly images: ImageTable;
  readonly imageFiles: ImageFiles;
  readonly blobs: Blobs;
  readonly boards: BoardTable;
  readonly history: History;
  readonly artifacts: Artifacts;
  readonly checkpoints: CheckpointTable;
  readonly fatalErrors: FatalErrorTable;
  readonly runs: RunTable;
  readonly suites: SuiteTable;
  readonly idempotencyKeys: IdempotencyKeys;
  private readonly database: Database;

  constructor(folder?: string) {
    if (folder !== undefined) mkdirSync(folder, { recursive: true });
    const database = (this.database = new Database(folder));
    this.resources = database.resources;
    this.images = new ImageTable(database);
    this.imageFiles =
      folder === undefined ? new ImagesInMemory() : new ImageFolder(join(resolve(folder), 'images'));
    this.blobs = new Blobs(database);
    this.boards = new BoardTable(database);
    this.history = new History(database);
    this.artifacts = new Artifacts(database);
    this.checkpoints = new CheckpointTable(database);
    this.fatalErrors = new FatalErrorTable(database);
    this.runs = new RunTable(database);
    this.suites = new SuiteTable(database);
    this.idempotencyKeys = new IdempotencyKeys(database);
  }

  transaction<Result>(work: () => Result): Result {
    return this.database.transaction(work);
  }

  close(): void {
    this.database.close();
  }
}
