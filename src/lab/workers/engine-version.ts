import { readFileSync } from 'node:fs';
import { packageFile } from '../../package-file.js';
import { sha256 } from '../checkpoints/blobs.js';
import { pluginFiles } from '../plugins.js';
import { WORKER_FILE } from './thread.js';

const DIGEST_DIGITS = 12;

/** Names the code that a thread runs. Equal versions give equal runs, and understand each other's messages. */
export function engineVersion(): string {
  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string };
  const digest = sha256([WORKER_FILE, ...pluginFiles()].map((file) => sha256(readFileSync(file))).join());
  return `${version}+${digest.slice(0, DIGEST_DIGITS)}`;
}
