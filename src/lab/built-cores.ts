/** Importing this has boards use the interpreters that the build has made. */
import { readFileSync } from 'node:fs';
import { packageFile } from '../package-file.js';
import { takeCoresFrom } from '../sim/engine/core-module.js';

/** Only the bundles define it. The sources may be newer than the build. */
declare const BUILT_CORES: string | undefined;

if (typeof BUILT_CORES === 'string') {
  takeCoresFrom((name, generate) => {
    try {
      return readFileSync(packageFile(`${BUILT_CORES}/${name}.wasm`));
    } catch {
      return generate();
    }
  });
}
