import { pathToFileURL } from 'node:url';

/** Imports a user's module. The bundles leave this file out, because code from V8's cache cannot use `import()`. */
export function importFile(path: string): Promise<{ default?: unknown }> {
  return import(pathToFileURL(path).href);
}
