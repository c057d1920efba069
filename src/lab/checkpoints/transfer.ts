import type { Checkpoint } from '../../contract/types.js';
import type { Blob } from '../../store/blobs.js';
import { type Context, newId, now } from '../context.js';
import { unpackUpload } from '../gzip.js';
import type { Images } from '../images.js';
import {
  MAX_CHECKPOINT_FILE_BYTES,
  MAX_CONSOLE_BYTES,
  MAX_IMAGE_BYTES,
  MAX_INPUT_LOG_BYTES,
} from '../limits.js';
import type { Loaded, LoadSpec } from '../workers/protocol.js';
import { damaged, pack, pieces, sha256, unpack } from './blobs.js';
import type { Checkpoints } from './checkpoints.js';
import { type CheckpointFile, decodeFile, encodeFile } from './file.js';
import { decodeInputLog } from './input-log.js';
import { blobHashes } from './manifest.js';
import { pageHashes } from './pages.js';

/** A run's script may add a little to a log that is at its limit. */
const MAX_IMPORTED_LOG_BYTES = 2 * MAX_INPUT_LOG_BYTES;

/** Moves checkpoints between services, as self-contained files. */
export class CheckpointTransfer {
  constructor(
    private readonly context: Context,
    private readonly checkpoints: Checkpoints,
    private readonly images: Images,
  ) {}

  async export(id: string): Promise<AsyncGenerator<Uint8Array>> {
    const { name, image } = this.checkpoints.get(id);
    const manifest = this.checkpoints.manifest(id);
    const imageBlobs: Blob[] = [];
    for (const piece of pieces(await this.images.bytes(image)))
      imageBlobs.push(await pack(sha256(piece), piece));
    const stored = this.checkpoints.blobs(blobHashes(manifest));
    async function* blobs(): AsyncGenerator<Blob> {
      yield* imageBlobs;
      yield* stored;
    }
    return encodeFile({ name, manifest, images: { [image]: imageBlobs.map((blob) => blob.hash) } }, blobs());
  }

  /** Nothing is stored until the whole file has been checked and its board restored once. */
  async import(upload: Uint8Array): Promise<Checkpoint> {
    const file = await decodeFile(await unpackUpload(upload, 'checkpoint file', MAX_CHECKPOINT_FILE_BYTES));
    const { name, manifest } = file;
    const [board] = manifest.boards;

    const image = Buffer.concat(
      await unpacked(file, file.images[board.image] ?? [], 'image', MAX_IMAGE_BYTES),
    );
    if (sha256(image) !== board.image) throw damaged('its image does not match its id');
    const console = await unpacked(file, board.console, 'console', MAX_CONSOLE_BYTES);
    decodeInputLog(await unpacked(file, board.inputs, 'input log', MAX_IMPORTED_LOG_BYTES));
    const pages = pageHashes(board.state).map((hash) => blobOf(file, hash));
    for (const page of pages) await unpack(page);

    const { config, progress } = await this.tryOut({
      image: { id: board.image, source: image },
      from: { state: board.state, pages },
      timingModel: manifest.timingModel,
      engine: 'interpret',
      driver: {},
    });
    await this.images.add(image, { raw: true });
    const view: Checkpoint = {
      id: newId('ckp'),
      name,
      reason: 'import',
      board: null,
      image: board.image,
      machine: config.machine,
      instructions: progress.instructions,
      simulatedNs: progress.simulatedNs,
      consoleBytes: console.reduce((sum, piece) => sum + piece.length, 0),
      storedBytes: await this.checkpoints.addBlobs(blobHashes(manifest).map((hash) => blobOf(file, hash))),
      createdAt: now(),
    };
    this.context.store.checkpoints.add({ view, listed: true }, manifest);
    return view;
  }

  private async tryOut(spec: LoadSpec): Promise<Loaded> {
    const worker = this.context.pool.pick();
    const slot = worker.admit({ receive: () => {}, busy: false });
    try {
      return await worker.call('load', slot, spec);
    } finally {
      worker.evict(slot);
    }
  }
}

function blobOf(file: CheckpointFile, hash: string): Blob {
  const blob = file.blobs.get(hash);
  if (!blob) throw damaged(`it lacks blob ${hash}`);
  return blob;
}

async function unpacked(
  file: CheckpointFile,
  hashes: string[],
  what: string,
  maxBytes: number,
): Promise<Uint8Array[]> {
  const blobs = hashes.map((hash) => blobOf(file, hash));
  if (blobs.reduce((sum, blob) => sum + blob.size, 0) > maxBytes) throw damaged(`its ${what} is too large`);
  const result = [];
  for (const blob of blobs) result.push(await unpack(blob));
  return result;
}
