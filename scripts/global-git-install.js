import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/**
 * To prepare a git dependency, npm runs a second npm in a temporary clone. Under `--global` that one is global
 * too: it moves the half-installed package aside and links the clone in its place, which leaves a dangling
 * link when the clone is deleted. This puts the package's folder back.
 */
export function undoGlobalLinkToClone(name) {
  const { _PACOTE_NO_PREPARE_: preparingClone, npm_config_global_prefix: prefix } = process.env;
  if (!preparingClone || !prefix) return;
  const globalModules = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const home = join(globalModules, name);
  if (!existsSync(home) || realpathSync(home) !== realpathSync('.')) return;

  unlinkSync(home);
  const movedAside = readdirSync(globalModules).find((entry) =>
    new RegExp(`^\\.${name}-\\w{8}$`).test(entry),
  );
  if (movedAside) renameSync(join(globalModules, movedAside), home);
  else mkdirSync(home);
  // The first npm went on unpacking dependencies, through the link.
  if (existsSync('node_modules')) cpSync('node_modules', join(home, 'node_modules'), { recursive: true });
}
