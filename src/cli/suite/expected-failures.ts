import { resolve } from 'node:path';
import { readText } from '../files.js';
import type { TestFile } from './find.js';

export interface ExpectedFailures {
  files: Set<TestFile>;
  /** One for each line that names no test. */
  warnings: string[];
}

const normalize = (path: string): string => path.normalize().replaceAll('\\', '/').replace(/^\.\//, '');

/** Each way to name a file: its path from any folder on, with or without its extension. */
function namesOf(file: TestFile): Set<string> {
  const parts = normalize(resolve(file.path)).split('/');
  const paths = [normalize(file.path), ...parts.map((_, index) => parts.slice(index).join('/'))];
  return new Set(paths.flatMap((path) => [path, path.replace(/\.[^./]+(\.gz)?$/, '')]));
}

/** Reads a list of names, one a line, in which `#` starts a comment. */
export function readExpectedFailures(path: string, files: TestFile[]): ExpectedFailures {
  const byName = new Map<string, TestFile[]>();
  for (const file of files) {
    for (const name of namesOf(file)) {
      if (!byName.has(name)) byName.set(name, []);
      byName.get(name)!.push(file);
    }
  }

  const expected: ExpectedFailures = { files: new Set(), warnings: [] };
  for (const [index, line] of readText(path)
    .split(/\r\n|\r|\n/)
    .entries()) {
    const name = line.replace(/(^|\s)#.*/, '').trim();
    if (name === '') continue;
    const matches = byName.get(normalize(name));
    if (!matches)
      expected.warnings.push(`${path}:${index + 1}: No test here is called ${JSON.stringify(name)}.`);
    for (const file of matches ?? []) expected.files.add(file);
  }
  return expected;
}
