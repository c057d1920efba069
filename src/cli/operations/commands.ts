/** The commands that run and look after a service. Each loads its code only when it runs. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addPluginOption, byteSize, integer, liftable, serverOption } from '../options.js';

export const DEFAULT_HOST = '127.0.0.1';
export const DEFAULT_PORT = 8080;
export const MAX_WORKERS = 256;
const MAX_PORT = 65_535;
const DEFAULT_DATA = 'flatsat-data';
const DEFAULT_CACHE_SIZE = '2G';
const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];
const RIGHTS = ['read', 'run', 'worker', 'administrator'];
const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400 };
const MIN_HEAP = '16M';

const manage = (): Promise<typeof import('./manage.js')> => import('./manage.js');

/** An option that can also be given as FLATSAT_*. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`FLATSAT_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

export function serviceCommand(parent: Command, name: string, isDefault = false): Command {
  const server = serverOption('the service').default(`http://${DEFAULT_HOST}:${DEFAULT_PORT}`);
  return parent.command(name, { isDefault }).addOption(server);
}

export function addServe(program: Command): void {
  const serve = program
    .command('serve')
    .summary('host boards over HTTP')
    .description(
      'Host boards over HTTP. Ctrl-C or SIGTERM checkpoints the live boards, which come back paused. ' +
        "With FLATSAT_TOKEN set, every request needs a token, and that one is the administrator's.",
    )
    .addOption(setting('--host <address>', 'listen on this address').default(DEFAULT_HOST))
    .addOption(
      setting('--port <number>', '0 takes any free port')
        .argParser(integer(0, MAX_PORT))
        .default(DEFAULT_PORT),
    )
    .addOption(dataOption('where everything is kept'))
    .option('--allow-anonymous', 'listen beyond loopback with no token (env: FLATSAT_ALLOW_ANONYMOUS=1)')
    .addOption(
      setting('--tls-cert <file>', 'serve HTTPS with this PEM certificate chain; SIGHUP reads it again'),
    )
    .addOption(setting('--tls-key <file>', "the certificate's PEM key"))
    .addOption(
      setting('--retain-for <time>', 'remove what is older than this, such as 30d').argParser(duration),
    )
    .addOption(
      setting('--retain-size <size>', 'remove the oldest beyond this, such as 50G').argParser(byteSize()),
    )
    .addOption(setting('--redis <url>', 'give runs to `flatsat worker` processes through this Redis'))
    .action(async (flags) => (await import('../serve.js')).serve(flags));
  addThreadOptions(serve);

  const worker = serviceCommand(program, 'worker')
    .summary("take a service's runs on this host")
    .description(
      'Take runs from `flatsat serve --redis`. FLATSAT_TOKEN needs the right "worker". ' +
        'SIGTERM or Ctrl-C lets the present runs finish, and a second one gives them back.',
    )
    .addOption(setting('--redis <url>', "the service's Redis").makeOptionMandatory())
    .addOption(new Option('--name <name>', 'for `flatsat workers` (default: the host and process id)'))
    .addOption(setting('--cache <folder>', 'where images are kept (default: ~/.cache/flatsat/images)'))
    .addOption(
      setting('--cache-size <size>', 'the most that the folder holds')
        .argParser(byteSize())
        .default(byteSize()(DEFAULT_CACHE_SIZE), DEFAULT_CACHE_SIZE),
    )
    .action(async (flags) => (await import('./worker.js')).worker(flags));
  addThreadOptions(worker);

  program
    .command('backup')
    .description('copy a data folder, also while it is served')
    .argument('<backup>', 'a new folder')
    .addOption(dataOption('the folder to copy'))
    .action(async (backup, { data }) => (await import('./backup.js')).copy(data, backup));
  program
    .command('restore')
    .description('check a backup, and make a data folder of it')
    .argument('<backup>', 'what `flatsat backup` made')
    .addOption(dataOption('a new folder'))
    .action(async (backup, { data }) => (await import('./backup.js')).copy(backup, data));
}

export function addSharing(program: Command): void {
  const tokens = program.command('tokens').description('make, list and revoke tokens');
  serviceCommand(tokens, 'list', true)
    .description('list them, with what each uses (the default)')
    .option('--json', 'print JSON')
    .action(async (flags) => (await manage()).listTokens(flags));
  const create = serviceCommand(tokens, 'create')
    .description('make a token and print its secret, which cannot be shown again')
    .argument('<name>')
    .addOption(new Option('--right <right>', 'what it may do').choices(RIGHTS).default('run'))
    .action(async (name, flags) => (await manage()).createToken(name, flags));
  const limit = serviceCommand(tokens, 'limit')
    .description("change a token's quotas")
    .argument('<token>', 'its name or id')
    .action(async (token, flags) => (await manage()).limitToken(token, flags));
  for (const command of [create, limit]) {
    command
      .optionsGroup('Quotas ("none" lifts one):')
      .option('--boards <count>', 'live boards', liftable(integer(0)))
      .option('--queued-runs <count>', 'runs in the queue', liftable(integer(0)))
      .option('--storage <size>', 'stored data, such as 10G', liftable(byteSize()))
      .option('--requests-per-second <count>', 'requests', liftable(integer(1)));
  }
  serviceCommand(tokens, 'revoke')
    .description('refuse a token from now on; what it made stays')
    .argument('<token>', 'its name or id')
    .action(async (token, flags) => (await manage()).revokeToken(token, flags));

  serviceCommand(program, 'workers')
    .description("list a farm's workers with their load")
    .option('--json', 'print JSON')
    .action(async (flags) => (await manage()).listWorkers(flags));
  serviceCommand(program, 'pin')
    .description('keep an image, board, checkpoint, record, run or suite from retention')
    .argument('<id>')
    .action(async (id, flags) => (await manage()).pin(id, flags));
  serviceCommand(program, 'unpin')
    .description('let retention remove it again')
    .argument('<id>')
    .action(async (id, flags) => (await manage()).unpin(id, flags));
}

/** `serve` and `worker` both have threads and a log. */
function addThreadOptions(command: Command): void {
  addPluginOption(command)
    .addOption(
      setting('--workers <count>', 'threads that run boards; one a core if absent').argParser(
        integer(1, MAX_WORKERS),
      ),
    )
    .addOption(
      setting('--worker-heap <size>', "the most JavaScript heap of each; Node's if absent").argParser(heap),
    )
    .addOption(
      setting('--log-level <level>', 'for the JSON log on standard error')
        .choices(LOG_LEVELS)
        .default('info'),
    );
}

function dataOption(description: string): Option {
  return setting('--data <folder>', description).default(DEFAULT_DATA);
}

function duration(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?([smhd])$/.exec(text) ?? [];
  const seconds = Number(number) * SECONDS[unit as keyof typeof SECONDS];
  if (seconds > 0) return seconds;
  throw new InvalidArgumentError('Give a time with its unit, such as 30d, 12h, 15m or 90s.');
}

function heap(text: string): number {
  const bytes = byteSize()(text);
  if (bytes >= byteSize()(MIN_HEAP)) return bytes;
  throw new InvalidArgumentError(`Give at least ${MIN_HEAP}.`);
}
