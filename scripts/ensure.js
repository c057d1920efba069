// Makes a clone ready to use, doing only what is missing. It runs before any dependency is installed.
//   node scripts/ensure.js installed   the locked dependencies, with SQLite's native module
//   node scripts/ensure.js built       those, and dist/
//   node scripts/ensure.js packable    a clean dist/, for `npm pack` and installs from git
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, lstatSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { replaceDependencies, undoGlobalLink } from './global-git-install.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const manifest = readJson('package.json');

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Standard output stays clean for `npm pack --json` and `$(npm pack)`. */
function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) fail(`\`${[command, ...args].join(' ')}\` failed${error ? `: ${error.message}` : '.'}`);
}

/** An outer `npm install --global` or `npm pack --dry-run` hands its settings down; they must not apply. */
function npm(...args) {
  const local = ['--global=false', '--location=project', '--prefix=.', '--dry-run=false'];
  run('npm', [...args, ...local, '--no-audit', '--no-fund'], { shell: process.platform === 'win32' });
}

function missingDependencies() {
  const locked = readJson('package-lock.json').packages;
  return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).filter((name) => {
    const installed = `node_modules/${name}/package.json`;
    return !existsSync(installed) || readJson(installed).version !== locked[`node_modules/${name}`]?.version;
  });
}

function installDependencies() {
  const missing = missingDependencies();
  if (missing.length === 0) return;
  const folder = lstatSync('node_modules', { throwIfNoEntry: false });
  if (folder?.isSymbolicLink()) {
    fail(`node_modules is a link, and lacks ${missing.join(', ')}. Install them where it points.`);
  }
  console.error('Installing dependencies.');
  // Scripts would start this one again. The only one that matters is SQLite's, below.
  npm(...(folder ? ['install', '--no-save'] : ['ci']), '--include=dev', '--ignore-scripts');
}

function buildSqlite() {
  const probe = "new (require('better-sqlite3'))(':memory:')";
  if (spawnSync(process.execPath, ['--input-type=commonjs', '--eval', probe]).status === 0) return;
  console.error('Setting up SQLite. If no prebuilt module can be fetched, compiling it takes a few minutes.');
  process.env.JOBS ??= 'max';
  npm('rebuild', 'better-sqlite3');
}

function compile() {
  run(process.execPath, ['node_modules/typescript/bin/tsc']);
  run(process.execPath, ['scripts/bundle.js']);
  for (const command of Object.values(manifest.bin)) chmodSync(command, 0o755);
}

function compileAfresh() {
  const globalHome = undoGlobalLink(manifest.name);
  installDependencies();
  rmSync('dist', { recursive: true, force: true });
  compile();
  if (globalHome) replaceDependencies(globalHome, readJson('package-lock.json').packages);
}

const GOALS = {
  installed: [installDependencies, buildSqlite],
  built: [installDependencies, buildSqlite, compile],
  packable: [compileAfresh],
};

const steps = GOALS[process.argv[2]] ?? fail(`Name one goal: ${Object.keys(GOALS).join(', ')}.`);
for (const step of steps) step();
