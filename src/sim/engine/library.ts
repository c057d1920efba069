/** Compiled regions that boards of one image share. A board takes one only if its memory holds the same words. */

export interface Translation {
  readonly entry: number;
  readonly revision: number;
  /** The instructions, by their offsets. */
  readonly words: ReadonlyMap<number, number>;
  readonly coldExits: ReadonlySet<number>;
  /** Each indirect jump, with the targets that were known. */
  readonly jumps: ReadonlyMap<number, readonly number[]>;
}

export interface Batch {
  readonly module: WebAssembly.Module;
  readonly translations: readonly Translation[];
}

/** Past this, boards keep what they make to themselves. */
const MAX_INSTRUCTIONS = 100_000;

export class Library {
  /** How many are using it. */
  boards = 0;
  private instructions = 0;
  private readonly byEntry = new Map<number, { batch: Batch; revision: number }>();

  add(batch: Batch): void {
    if (this.instructions >= MAX_INSTRUCTIONS) return;
    for (const { entry, revision, words } of batch.translations) {
      this.instructions += words.size;
      if (revision >= (this.byEntry.get(entry)?.revision ?? 0)) this.byEntry.set(entry, { batch, revision });
    }
  }

  /** The batch with the latest revision of a region. */
  find(entry: number): Batch | undefined {
    return this.byEntry.get(entry)?.batch;
  }
}

const libraries = new WeakMap<object, Map<string, Library>>();

/** It lasts as long as its owner. `kind` names all else that the code depends on. */
export function libraryOf(owner: object, kind: string): Library {
  const byKind = libraries.get(owner) ?? new Map<string, Library>();
  const library = byKind.get(kind) ?? new Library();
  libraries.set(owner, byKind.set(kind, library));
  return library;
}
