import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ROOT = dirname(createRequire(import.meta.url).resolve('flatsat/package.json'));

/** The path of a file that ships with flatsat. It is the same from `src`, from `dist` and from a bundle. */
export function packageFile(path: string): string {
  return join(ROOT, path);
}
