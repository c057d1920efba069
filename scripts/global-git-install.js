// To prepare a git dependency, npm runs a second npm in a temporary clone. Under `--global` that one is global
// too: it moves the half-installed package aside and links the clone in its place. Left alone, the install ends
// as a dangling link. These steps run in the clone and repair that.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  unlinkSync,
} from 'node:fs';
import { join, sep } from 'node:path';

/** Puts the package's folder back. Returns its path, or undefined if this is no such install. */
export function undoGlobalLink(name) {
  const { _PACOTE_NO_PREPARE_: preparingClone, npm_config_global_prefix: prefix } = process.env;
  if (!preparingClone || !prefix) return undefined;
  const globalModules = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const home = join(globalModules, name);
  if (!existsSync(home) || realpathSync(home) !== realpathSync('.')) return undefined;

  unlinkSync(home);
  const movedAside = readdirSync(globalModules).find((entry) =>
    new RegExp(`^\\.${name}-\\w{8}$`).test(entry),
  );
  // The first npm, still unpacking, may have made the folder again already.
  if (movedAside && !existsSync(home)) renameSync(join(globalModules, movedAside), home);
  else mkdirSync(home, { recursive: true });
  rmSync('node_modules', { recursive: true, force: true, maxRetries: 5 });
  return home;
}

/** The first npm lost the files that it unpacked while the link stood, so the clone's dependencies replace them. */
export function replaceDependencies(home, locked) {
  const target = join(home, 'node_modules');
  const isNeeded = (path) =>
    !locked[path.replaceAll(sep, '/')]?.dev && !/\.bin$|\.package-lock\.json$/.test(path);
  rmSync(target, { recursive: true, force: true, maxRetries: 5 });
  cpSync('node_modules', target, { recursive: true, filter: isNeeded });
}
