/** Loads the operator's plug-ins. Each thread that configures or runs boards does so for itself. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { addPlugin } from '../sim/extensions/plugins.js';
import { messageOf } from './errors.js';

const loaded = new Set<string>();

/** What a new worker thread has to load. */
export function pluginFiles(): string[] {
  return [...loaded];
}

/** Call it before a lab is opened. Throws an Error that names the file and the cause. */
export async function loadPlugins(files: readonly string[] = []): Promise<void> {
  for (const file of files) {
    if (!existsSync(file)) throw new Error(`There is no plug-in file ${file}. Check its path.`);
    try {
      const { importFile } = await import('../import-file.js');
      addPlugin((await importFile(resolve(file))).default);
      loaded.add(resolve(file));
    } catch (cause) {
      throw new Error(`The plug-in ${file} cannot be loaded. ${messageOf(cause)}`, { cause });
    }
  }
}
