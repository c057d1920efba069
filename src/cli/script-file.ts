import * as v from 'valibot';
import type { Script } from '../contract/types.js';
import { checkScript } from '../lab/judge/script.js';
import { readText } from './files.js';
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

/** Reads the JSON that the API takes as a run's `script`. */
export function readScript(path: string): Script {
  const source = readText(path);
  try {
    const script = v.parse(SCRIPT, JSON.parse(source));
    checkScript(script);
    return script;
  } catch (error) {
    if (error instanceof SyntaxError) throw new UsageError(`${path} is not JSON: ${error.message}`);
    if (!v.isValiError(error)) throw new UsageError(`${path}: ${(error as Error).message}`);
    const [issue] = error.issues;
    const fault = issue.expected === 'never' ? 'There is no such field' : issue.message;
    throw new UsageError(
      `${path}, at ${v.getDotPath(issue) ?? 'the top'}: ${fault}. ` +
        'A script looks like {"steps": [{"expect": "login:"}, {"send": "root\\n"}], "failOn": ["panic"]}.',
    );
  }
}
