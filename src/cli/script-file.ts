import * as v from 'valibot';
import type { Script } from '../contract/types.js';
import { checkScript } from '../lab/judge/script.js';
import { readDataFile } from './data-file.js';
import { UsageError } from './main.js';

const text = v.optional(v.string());
const SCRIPT = v.strictObject({
  steps: v.array(
    v.strictObject({
      expect: text,
      match: text,
      send: text,
      simulatedSeconds: v.optional(v.pipe(v.number(), v.gtValue(0))),
    }),
  ),
  failOn: v.optional(v.array(v.union([v.string(), v.strictObject({ match: v.string() })]))),
  lingerSeconds: v.optional(v.pipe(v.number(), v.minValue(0))),
});

const HINT =
  'A script looks like {"steps": [{"expect": "login:"}, {"send": "root\\n"}], "failOn": ["panic"]}.';

/** Reads what the API takes as a run's `script`. */
export function readScript(path: string): Script {
  const script = readDataFile(path).check(SCRIPT, HINT);
  try {
    checkScript(script);
  } catch (error) {
    throw new UsageError(`${path}: ${(error as Error).message}`);
  }
  return script;
}
