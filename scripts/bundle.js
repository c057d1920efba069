// Replaces the compiled entry points with bundles. Node takes longer to load some hundreds of modules than most
// RTEMS tests take to run. What is imported lazily stays so, in chunks of its own.
import { rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

rmSync('dist/chunks', { recursive: true, force: true });
buildSync({
  entryPoints: ['src/cli/flatsat.ts', 'src/cli/flatsat-sis.ts', 'src/lab/workers/worker.ts'],
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
