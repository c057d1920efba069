import { once } from 'node:events';
import { packageFile } from '../package-file.js';
import { startService } from '../api/service.js';
import { UsageError, watchInterrupts } from './main.js';
import { printLines, shellQuote } from './text.js';

interface ServeFlags {
  host: string;
  port: number;
  data: string;
  workers?: number;
  logLevel: string;
}

export async function serve(flags: ServeFlags): Promise<void> {
  // An unset shell variable must not come to mean every interface, or the current folder.
  for (const name of ['host', 'data'] as const) {
    if (flags[name] === '') throw new UsageError(`--${name} is empty. Give a value, or leave it out.`);
  }
  if (process.env.FLATSAT_TOKEN) {
    throw new UsageError(
      'FLATSAT_TOKEN is set, but this service checks no tokens. Unset it to serve without them.',
    );
  }
  const interrupted = once(watchInterrupts().signal, 'abort');
  const service = await startService(flags);

  const example = packageFile('examples/hello.elf');
  printLines([
    `flatsat is listening on ${service.url}`,
    `The API's reference is at ${service.url}/docs`,
    'Run an example:',
    `  curl -sS --data-binary ${shellQuote(`@${example}`)} '${service.url}/v1/runs?wait=30'`,
  ]);
  await interrupted;
  await service.close();
}
