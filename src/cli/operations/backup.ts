import { copyDataFolder } from '../../lab/sharing/backup.js';
import { UsageError } from '../main.js';
import { plural, printLines } from '../text.js';

export async function copy(from: string, to: string): Promise<void> {
  if (from === '' || to === '') throw new UsageError("A folder's name is empty. Give both.");
  const { images, runs, checkpoints } = await copyDataFolder(from, to);
  const counts = [plural(images, 'image'), plural(runs, 'run'), plural(checkpoints, 'checkpoint')];
  printLines([`Copied and checked ${from} as ${to}: ${counts.join(', ')}`]);
}
