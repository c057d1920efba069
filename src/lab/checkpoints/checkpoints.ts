import { setImmediate as breathe } from 'node:timers/promises';
import type { Checkpoint, Input, Page } from '../../contract/types.js';
import type { BoardState } from '../../sim/types.js';
import type { Blob } from '../../store/blobs.js';
import type { BoardRecord } from '../../store/boards.js';
import type { CheckpointFilter } from '../../store/checkpoints.js';
import { type Context, newId, now } from '../context.js';
import { found, unusable } from '../errors.js';
import type { Capture } from '../workers/protocol.js';
import { MAX_BLOB_BYTES, pack, pieces, sha256, unpack } from './blobs.js';
import { decodeInputLog, encodeInputLog } from './input-log.js';
import { type Manifest, MANIFEST_VERSION } from './manifest.js';
import { pageHashes } from './pages.js';

/** Pages are read and written this many at a time, with other work let in between. */
const BATCH_BLOBS = 128;

/** A checkpoint whose blobs are stored, and which lacks only its row. */
export interface Draft {
  view: Checkpoint;
  manifest: Manifest;
}

export interface Label {
  reason: Checkpoint['reason'];
  name?: string;
}

export class Checkpoints {
  constructor(private readonly context: Context) {}

  get(id: string): Checkpoint {
    return found(this.context.store.checkpoints.get(id), 'checkpoint', id).view;
  }

  list(filter: CheckpointFilter): Page<Checkpoint> {
    const { items, next } = this.context.store.checkpoints.list(filter);
    return { items: items.map((record) => record.view), next };
  }

  /** That of one board. */
  manifest(id: string): Manifest {
    const manifest = this.anyManifest(id);
    if (!manifest.cluster) return manifest;
    throw unusable(
      `The checkpoint ${id} is a cluster's, whose boards run only together. Give it to POST /v1/clusters.`,
    );
  }

  anyManifest(id: string): Manifest {
    const { checkpoints, inUse } = this.context.store;
    const manifest = found(checkpoints.manifest(id), 'checkpoint', id) as Manifest;
    // A record that starts from it may be on its way.
    inUse.note(id);
    return manifest;
  }

  /** Stores the blobs of a capture and of the board's history up to it. */
  async draft(board: BoardRecord, { state, progress, pages }: Capture, label: Label): Promise<Draft> {
    const { id, image, machine } = board.view;
    const { instructions, simulatedNs, consoleBytes } = progress;
    const log = encodeInputLog(this.context.store.history.inputs(id, 0, board.inputCount));
    const pageBytes = await this.addBlobs(pages);
    const console = await this.addPieces(this.consolePieces(id, consoleBytes));
    const inputs = await this.addPieces(pieces(log));
    return {
      view: {
        id: newId('ckp'),
        name: label.name ?? null,
        reason: label.reason,
        board: id,
        image,
        machine,
        instructions,
        simulatedNs,
        consoleBytes,
        storedBytes: pageBytes + console.storedBytes + inputs.storedBytes,
        createdAt: now(),
      },
      manifest: {
        version: MANIFEST_VERSION,
        timingModel: board.timingModel,
        boards: [{ image, state, console: console.hashes, inputs: inputs.hashes }],
      },
    };
  }

  /** Returns how many bytes were new. */
  async addBlobs(blobs: Blob[]): Promise<number> {
    let added = 0;
    for (let start = 0; start < blobs.length; start += BATCH_BLOBS) {
      if (start > 0) await breathe();
      added += this.context.store.blobs.add(blobs.slice(start, start + BATCH_BLOBS));
    }
    return added;
  }

  async *blobs(hashes: string[]): AsyncGenerator<Blob> {
    for (const [index, hash] of hashes.entries()) {
      if ((index + 1) % BATCH_BLOBS === 0) await breathe();
      yield this.context.store.blobs.get(hash);
    }
  }

  pages({ boards: [board] }: Manifest): Promise<Blob[]> {
    return this.pagesOf(board.state);
  }

  async pagesOf(state: Pick<BoardState, 'memories'>): Promise<Blob[]> {
    const pages = [];
    for await (const page of this.blobs(pageHashes(state))) pages.push(page);
    return pages;
  }

  console({ boards: [board] }: Manifest): Promise<Uint8Array[]> {
    return this.unpacked(board.console);
  }

  async inputs({ boards: [board] }: Manifest): Promise<Input[]> {
    return decodeInputLog(await this.unpacked(board.inputs));
  }

  async unpacked(hashes: string[]): Promise<Uint8Array[]> {
    const result = [];
    for await (const blob of this.blobs(hashes)) result.push(await unpack(blob));
    return result;
  }

  private *consolePieces(board: string, length: number): Generator<Uint8Array> {
    for (let start = 0; start < length; start += MAX_BLOB_BYTES) {
      yield this.context.store.history.readConsole(board, start, Math.min(length, start + MAX_BLOB_BYTES));
    }
  }

  async addPieces(source: Iterable<Uint8Array>): Promise<{ hashes: string[]; storedBytes: number }> {
    const { blobs } = this.context.store;
    const hashes = [];
    let storedBytes = 0;
    for (const piece of source) {
      const hash = sha256(piece);
      hashes.push(hash);
      if (blobs.has(hash)) await breathe();
      else storedBytes += blobs.add([await pack(hash, piece)]);
    }
    return { hashes, storedBytes };
  }
}
