/** What Linux and SQLite can tell of a service from outside. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';

export const MiB = 1 << 20;
const TICKS_PER_SECOND = 100;

export const onLinux = process.platform === 'linux';

export function usageOf({ process: { pid } }) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const field = (name: string) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]);
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return {
    residentMiB: field('VmRSS') / 1024,
    peakMiB: field('VmHWM') / 1024,
    handles: readdirSync(`/proc/${pid}/fd`).length,
    cpuSeconds: (Number(user) + Number(system)) / TICKS_PER_SECOND,
  };
}

export function folderMiB(folder: string) {
  const sizes = readdirSync(folder, { recursive: true }).map(
    (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((sum, size) => sum + size, 0) / MiB;
}

/** SQLite's own checks, and that the ledger and the suites' counts agree with the records. */
export function expectSoundDatabase(data: string) {
  const database = new Sqlite(join(data, 'flatsat.db'), { readonly: true });
  const rows = (query: string) => database.prepare(query).all();
  try {
    database.exec('BEGIN');
    expect(database.pragma('integrity_check', { simple: true })).toBe('ok');
    expect(database.pragma('foreign_key_check')).toEqual([]);
    for (const { kind } of rows('SELECT DISTINCT kind FROM resources')) {
      expect(rows(`SELECT id FROM resources WHERE kind = '${kind}' ORDER BY id`)).toEqual(
        rows(`SELECT id FROM ${kind} ORDER BY id`),
      );
    }
    expect(
      rows(
        'SELECT * FROM storage WHERE bytes != (SELECT total(bytes) FROM resources WHERE owner = storage.owner)',
      ),
    ).toEqual([]);
    const counted = "SELECT count(*) FROM runs WHERE suite = suites.id AND state = 'finished'";
    expect(rows(`SELECT id FROM suites WHERE record ->> '$.view.finished' != (${counted})`)).toEqual([]);
  } finally {
    database.close();
  }
}
