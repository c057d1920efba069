import type { Checkpoint } from '../../contract/types.js';
import type { Blob } from '../../store/blobs.js';
import { type Particulars, tryOutCluster } from '../clusters/import.js';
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
import { type CheckpointFile, type Contents, decodeFile, encodeFile } from './file.js';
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
    const { name } = this.checkpoints.get(id);
    const manifest = this.checkpoints.anyManifest(id);
    const imageBlobs: Blob[] = [];
    const images: Contents['images'] = {};
    for (const image of new Set(manifest.boards.map((board) => board.image))) {
      const first = imageBlobs.length;
      for (const piece of pieces(await this.images.bytes(image)))
        imageBlobs.push(await pack(sha256(piece), piece));
      images[image] = imageBlobs.slice(first).map((blob) => blob.hash);
    }
    const stored = this.checkpoints.blobs(blobHashes(manifest));
    async function* blobs(): AsyncGenerator<Blob> {
      yield* imageBlobs;
      yield* stored;
    }
    return encodeFile({ name, manifest, images }, blobs());
  }

  /** Nothing is stored until the whole file has been checked and restored once. */
  async import(upload: Uint8Array): Promise<Checkpoint> {
    const file = await decodeFile(await unpackUpload(upload, 'checkpoint file', MAX_CHECKPOINT_FILE_BYTES));
    const { name, manifest } = file;
    const images = await imagesIn(file);
    const particulars = await this.check(file, images);
    for (const image of images.values()) await this.images.add(image, { raw: true });
    const view: Checkpoint = {
      id: newId('ckp'),
      name,
      reason: 'import',
      board: null,
      image: manifest.boards[0].image,
      ...particulars,
      storedBytes: await this.checkpoints.addBlobs(blobHashes(manifest).map((hash) => blobOf(file, hash))),
      createdAt: now(),
    };
    this.context.store.checkpoints.add({ view, listed: true }, manifest);
    return view;
  }

  private async check(file: CheckpointFile, images: Map<string, Buffer>): Promise<Particulars> {
    const { boards, cluster, timingModel } = file.manifest;
    if (!cluster && boards.length > 1) throw damaged('it has several boards and no cluster');
    const specs: LoadSpec[] = [];
    let consoleBytes = 0;
    for (const { image, state, console, inputs } of boards) {
      for (const piece of await unpacked(file, console, 'console', MAX_CONSOLE_BYTES))
        consoleBytes += piece.length;
      decodeInputLog(await unpacked(file, inputs, 'input log', MAX_IMPORTED_LOG_BYTES));
      const from = { state, pages: await pagesIn(file, state) };
      specs.push({
        image: { id: image, source: images.get(image)! },
        from,
        timingModel,
        engine: 'interpret',
        driver: {},
      });
    }
    if (cluster) {
      const pages = await pagesIn(file, cluster.state);
      return tryOutCluster(this.context, {
        saved: cluster,
        pages,
        boards: specs,
        unpack: (...args) => unpacked(file, ...args),
      });
    }
    const { config, progress } = await this.tryOut(specs[0]!);
    return {
      machine: config.machine,
      instructions: progress.instructions,
      simulatedNs: progress.simulatedNs,
      consoleBytes,
    };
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

async function imagesIn(file: CheckpointFile): Promise<Map<string, Buffer>> {
  const images = new Map<string, Buffer>();
  let room = MAX_CHECKPOINT_FILE_BYTES;
  for (const id of new Set(file.manifest.boards.map(({ image }) => image))) {
    const image = Buffer.concat(
      await unpacked(file, file.images[id] ?? [], 'image', Math.min(room, MAX_IMAGE_BYTES)),
    );
    if (sha256(image) !== id) throw damaged('its image does not match its id');
    images.set(id, image);
    room -= image.length;
  }
  return images;
}

async function pagesIn(file: CheckpointFile, state: Parameters<typeof pageHashes>[0]): Promise<Blob[]> {
  const pages = pageHashes(state).map((hash) => blobOf(file, hash));
  for (const page of pages) await unpack(page);
  return pages;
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
