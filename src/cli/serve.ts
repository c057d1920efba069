import { once } from 'node:events';
import { packageFile } from '../package-file.js';
import { type ServiceOptions, startService } from '../api/service.js';
import { UsageError, watchInterrupts } from './main.js';
import { tokenFromEnvironment } from './server.js';
import { printLines, shellQuote } from './text.js';

type ServeFlags = ServiceOptions & { host: string; data: string };

export async function serve(flags: ServeFlags): Promise<void> {
  // An unset shell variable must not come to mean every interface, or the current folder.
  for (const name of ['host', 'data'] as const) {
    if (flags[name] === '') throw new UsageError(`--${name} is empty. Give a value, or leave it out.`);
  }
  const token = tokenFromEnvironment();
  const allowAnonymous =
    flags.allowAnonymous ?? /^(1|true|yes)$/i.test(process.env.FLATSAT_ALLOW_ANONYMOUS ?? '');
  const interrupted = once(watchInterrupts().signal, 'abort');
  const service = await startService({ ...flags, token, allowAnonymous });
  if (flags.tlsCert !== undefined) process.on('SIGHUP', () => service.reloadCertificate());

  const example = packageFile('examples/hello.elf');
  const header = token === undefined ? '' : '-H "Authorization: Bearer $FLATSAT_TOKEN" ';
  printLines([
    `flatsat is listening on ${service.url}`,
    `The API's reference is at ${service.url}/docs`,
    'Run an example:',
    `  curl -sS ${header}--data-binary ${shellQuote(`@${example}`)} '${service.url}/v1/runs?wait=30'`,
  ]);
  await interrupted;
  await service.close();
}
