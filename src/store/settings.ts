import type { Database } from './database.js';

export class Settings {
  constructor(private readonly database: Database) {}

  get(name: string): string | undefined {
    return this.database.sql<{ value: string }>('SELECT value FROM settings WHERE name = ?').get(name)?.value;
  }

  set(name: string, value: string): void {
    this.database.sql('INSERT OR REPLACE INTO settings VALUES (?, ?)').run(name, value);
  }
}
