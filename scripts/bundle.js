// Makes the commands and the worker start quickly: Node takes longer to load and compile some hundreds of modules
// than most RTEMS tests take to run. With --quick, it leaves out the caches.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { parse } from 'yaml';

const BUNDLES = 'dist/bundles';
const CORES = `${BUNDLES}/cores`;
/** Every run needs the first three. The last has a default export that `require` gets wrong. */
const INLINED = ['@eslint-community/regexpp', 'commander', 'valibot', 'openapi-fetch'];
/** Each command, with the arguments of a typical use. */
const COMMANDS = {
  flatsat: ['run', 'examples/echo.elf'],
  'flatsat-sis': ['-leon3', '-r', 'examples/ticker.elf'],
};
/** Echoing this takes long enough to use the translator. */
const INPUT = `${'x'.repeat(60_000)}\nquit\n`;

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const external = Object.keys(dependencies).filter((name) => !INLINED.includes(name));

const leaveOutImportFile = {
  name: 'import-file',
  setup: (builder) =>
    builder.onResolve({ filter: /\/import-file\.js$/ }, () => ({
      path: '../import-file.js',
      external: true,
    })),
};

const common = { bundle: true, platform: 'node', format: 'esm', external };
const define = { BUILT_CORES: JSON.stringify(CORES) };

/** A bundle is one function, of `require` and its own path. What is imported lazily is still evaluated lazily. */
async function bundleCommand(name) {
  await build({
    ...common,
    entryPoints: [`src/cli/${name}.ts`],
    outfile: `${BUNDLES}/${name}.js`,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { ...define, 'import.meta.url': 'bundlePath' },
    banner: { js: '(function (require, bundlePath) { "use strict";' },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [leaveOutImportFile],
  });
  const contents = `import { launch } from './scripts/launcher.js'; launch(import.meta.dirname + '/../bundles/${name}.js');`;
  const outfile = `dist/cli/${name}.js`;
  await build({
    ...common,
    stdin: { contents, resolveDir: '.' },
    outfile,
    banner: { js: '#!/usr/bin/env node' },
  });
  chmodSync(outfile, 0o755);
}

async function fillCaches() {
  const node = (parameters, input = '') => execFileSync(process.execPath, parameters, { input, env: {} });
  const { outputFiles } = await build({ ...common, entryPoints: ['scripts/build-cores.ts'], write: false });
  const source = readFileSync('openapi/openapi.yaml', 'utf8');
  const document = parse(source, { merge: true, maxAliasCount: -1 });
  writeFileSync(`${BUNDLES}/description.json`, JSON.stringify({ source, document }));
  mkdirSync(CORES);
  node(['--input-type=module', '-', CORES], outputFiles[0].contents);
  for (const [name, parameters] of Object.entries(COMMANDS)) {
    node(
      ['scripts/warm-up.js', resolve(BUNDLES, `${name}.js`), ...parameters],
      parameters.includes('run') ? INPUT : '',
    );
  }
}

rmSync(BUNDLES, { recursive: true, force: true });
await Promise.all([
  ...Object.keys(COMMANDS).map(bundleCommand),
  build({ ...common, define, entryPoints: ['src/lab/workers/worker.ts'], outbase: 'src', outdir: 'dist' }),
  build({ ...common, entryPoints: ['src/import-file.ts'], outdir: 'dist' }),
]);
if (!process.argv.includes('--quick')) await fillCaches();
