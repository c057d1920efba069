/** `--outdir`: a run's events, its artifacts and the checkpoints that its guest took, as files. */
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoted } from '../../sim/errors.js';
import { ARTIFACT_NAME } from '../../sim/types.js';
import { saveClusterOutputs } from '../cluster/outputs.js';
import { withFile } from '../files.js';
import type { Keeper } from './keeper.js';

export function createFolder(folder: string): void {
  withFile('create', folder, () => mkdirSync(folder, { recursive: true }));
}

/** A test's folder. Its name may be a path that leads anywhere, and the folder must not. */
export function folderOfTest(outdir: string, name: string): string {
  return join(
    outdir,
    ...name.split(/[/\\]/).map((step) => (step === '..' ? '__' : step.replaceAll(':', '_'))),
  );
}

function write(path: string, data: string | Uint8Array): void {
  withFile('write', path, () => writeFileSync(path, data));
}

/** For a run that has finished. */
export async function saveOutputs(keeper: Keeper, run: string, folder: string): Promise<void> {
  createFolder(folder);
  const lines: string[] = [];
  /** By the names of their files. */
  const checkpoints = new Map<string, string>();
  for await (const { event, data } of keeper.events(run)) {
    if (event === 'device' || event === 'm5') lines.push(`${JSON.stringify(data)}\n`);
    if (event === 'checkpoint' && data.reason === 'guest')
      checkpoints.set(String(checkpoints.size + 1), data.id);
    if (event === 'fatal' && data.checkpoint) checkpoints.set('failure', data.checkpoint);
  }
  write(join(folder, 'events.jsonl'), lines.join(''));

  for (const [name, id] of checkpoints) {
    const path = join(folder, `${name}.checkpoint`);
    write(path, '');
    for await (const chunk of await keeper.checkpointFile(id)) {
      withFile('write', path, () => appendFileSync(path, chunk));
    }
  }

  await saveClusterOutputs(keeper, run, folder);
  for (const { name } of await keeper.artifacts(run)) {
    if (!ARTIFACT_NAME.test(name)) throw new Error(`The service lists an artifact named ${quoted(name)}.`);
    createFolder(join(folder, 'artifacts'));
    write(join(folder, 'artifacts', name), await keeper.artifact(run, name));
  }
}
