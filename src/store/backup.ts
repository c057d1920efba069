/** A backup is a data folder that no service has used: a snapshot of the database, and the images that it names. */
import { createHash } from 'node:crypto';
import { constants, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { copyFile, open } from 'node:fs/promises';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { DATABASE_FILE, requireKnownSchema } from './database.js';
import { IMAGE_FOLDER } from './images.js';

/** Retention may remove an image between the snapshot and its copy. The next snapshot does not name it. */
const MAX_ATTEMPTS = 3;
const OWNER_ONLY = 0o700;

export interface Copied {
  images: number;
  runs: number;
  checkpoints: number;
}

/**
 * Copies a data folder, which may be in use, to a folder that is empty or absent. The database is checked, and each
 * image is held to its hash. The database gets its name last, so a copy that was cut short is not taken for a whole.
 */
export async function copyDataFolder(from: string, to: string): Promise<Copied> {
  if (!existsSync(join(from, DATABASE_FILE)))
    throw new Error(`${from} has no ${DATABASE_FILE}. Name a data folder or a complete backup.`);
  mkdirSync(to, { recursive: true, mode: OWNER_ONLY });
  if (readdirSync(to).length > 0) throw new Error(`${to} is not empty. Name a new folder.`);

  const partial = join(to, `${DATABASE_FILE}.partial`);
  try {
    mkdirSync(join(to, IMAGE_FOLDER));
    for (let attempt = 1; ; attempt++) {
      const { images, ...counts } = snapshot(from, partial);
      const lost = await copyImages(images, join(from, IMAGE_FOLDER), join(to, IMAGE_FOLDER));
      if (lost !== undefined && attempt < MAX_ATTEMPTS) continue;
      if (lost !== undefined) throw new Error(`${from} has lost the image ${lost}. Use an earlier backup.`);
      await flush(partial);
      renameSync(partial, join(to, DATABASE_FILE));
      await flush(to);
      return { images: images.length, ...counts };
    }
  } catch (error) {
    for (const name of readdirSync(to)) rmSync(join(to, name), { recursive: true });
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    throw new Error(`The database in ${from} cannot be copied to ${to}: ${error.message}.`, { cause: error });
  }
}

function snapshot(folder: string, file: string): Omit<Copied, 'images'> & { images: string[] } {
  rmSync(file, { force: true });
  using(join(folder, DATABASE_FILE), (source) => {
    requireKnownSchema(source);
    // One read transaction, which holds up no writer.
    source.prepare('VACUUM INTO ?').run(file);
  });
  return using(file, (copy) => {
    const verdict = copy.pragma('integrity_check', { simple: true });
    if (verdict !== 'ok')
      throw new Error(`The database in ${folder} is damaged (${verdict}). Use an earlier backup.`);
    const column = <Value>(query: string): Value[] => copy.prepare(query).pluck().all() as Value[];
    return {
      images: column<string>('SELECT id FROM images'),
      runs: column<number>('SELECT count(*) FROM runs')[0]!,
      checkpoints: column<number>('SELECT count(*) FROM checkpoints WHERE listed')[0]!,
    };
  });
}

/** Returns the first that is missing, if any. */
async function copyImages(ids: string[], from: string, to: string): Promise<string | undefined> {
  for (const id of ids) {
    const target = join(to, id);
    if (existsSync(target)) continue;
    try {
      await copyFile(join(from, id), target, constants.COPYFILE_FICLONE);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return id;
      throw error;
    }
    if (createHash('sha256').update(readFileSync(target)).digest('hex') !== id)
      throw new Error(`The image ${join(from, id)} does not match its hash. Use an earlier backup.`);
    await flush(target);
  }
  return undefined;
}

function using<Result>(file: string, work: (database: Sqlite.Database) => Result): Result {
  const database = new Sqlite(file, { readonly: true });
  try {
    return work(database);
  } finally {
    database.close();
  }
}

async function flush(path: string): Promise<void> {
  const handle = await open(path, 'r');
  await handle.sync().finally(() => handle.close());
}
