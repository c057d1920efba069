// Starts a bundled command with the bytecode that the build has kept for it. The build copies this into each command.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';

function cachedData(bundle) {
  try {
    return readFileSync(`${bundle}.cache`);
  } catch {
    return undefined;
  }
}

/** V8 ignores a cache that another version has made. */
export function launch(bundle) {
  const script = new Script(readFileSync(bundle, 'utf8'), {
    filename: bundle,
    cachedData: cachedData(bundle),
  });
  script.runInThisContext()(createRequire(bundle), bundle);
  return script;
}
