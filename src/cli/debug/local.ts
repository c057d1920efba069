import type { RunRequest } from '../../contract/types.js';
import { consoleStream } from '../../lab/debug/console-stream.js';
import { LabError } from '../../lab/errors.js';
import { Lab } from '../../lab/lab.js';
import { readExecutable } from '../executable.js';
import { UsageError } from '../main.js';
import { importCheckpoint, isCheckpointFile } from '../outputs/keeper.js';
import { labKeeper } from '../outputs/lab-keeper.js';
import { joinTerminal, type Subject } from './subject.js';

/** An executable on a paused board, or an exported checkpoint, in a lab of this process. */
export async function localFile(path: string, request: RunRequest): Promise<Subject> {
  const lab = Lab.open({ workers: 1 });
  const symbols = async (id: string): Promise<Uint8Array | undefined> =>
    lab.images.get(id).format === 'raw' ? undefined : lab.images.bytes(id);
  // Nothing is kept, so the boards need no saving.
  const close = (): Promise<void> => lab.context.pool.close();
  try {
    if (isCheckpointFile(path)) {
      const { id, image } = lab.checkpoints.get(await importCheckpoint(labKeeper(lab), path));
      return { image: await symbols(image), open: () => lab.debuggers.onCheckpoint(id), close };
    }
    const bytes = await readExecutable(path);
    const { id: image } = (await lab.images.add(bytes, { raw: request.loadAddress !== undefined })).value;
    const { id } = await lab.boards.create({ ...request, image, paused: true });
    return {
      image: await symbols(image),
      open: () => lab.debuggers.onBoard(id),
      showConsole: () => joinTerminal(consoleStream(lab.boards, id, true)),
      close,
    };
  } catch (error) {
    await close();
    throw error instanceof LabError ? new UsageError(`${path}: ${error.message}`) : error;
  }
}
