/** The commands and their help. Each loads its code only when it runs, which keeps start-up short. */
import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { packageFile } from '../package-file.js';
import { VERDICTS } from '../lab/judge/verdict.js';
import { addAnalysisCommands } from './analysis/commands.js';
import { latencyBudgetOption } from './analysis/values.js';
import { addDebug } from './debug/definition.js';
import type { Collection } from './inspect.js';
import type { Hosted } from './manage.js';
import { EXIT_BAD_INPUT, EXIT_PASSED } from './main.js';
import {
  addServe,
  addSharing,
  DEFAULT_HOST,
  DEFAULT_PORT,
  MAX_WORKERS,
  serviceCommand,
} from './operations/commands.js';
import { addBoardOptions, integer, portOption, priorityOption, serverOption } from './options.js';

const DEFAULT_LIST_LENGTH = 50;

const OVERVIEW = `
Examples:
  flatsat run hello.exe                    run one executable here
  flatsat test build/ --junit report.xml   run a folder of tests on all cores
  flatsat serve                            host boards over HTTP

Exit status: 0 passed, 1 the guest failed or hit a limit, 2 wrong usage or bad input.`;

/** Returns the exit status. */
export async function runProgram(args: string[]): Promise<number> {
  // Every argument after `cc` is the compiler's, also one that looks like an option of ours.
  if (args[0] === 'cc') return (await import('./cc/command.js')).ccCommand(args.slice(1));

  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const program = new Command('flatsat')
    .description('Runs RTEMS and bare-metal executables on simulated SPARC boards.')
    .version(version)
    .addHelpText('after', OVERVIEW)
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();

  let status = EXIT_PASSED;
  const finish = (result: number): void => void (status = result);
  addRun(program, finish);
  addTest(program, finish);
  addDebug(program, `http://${DEFAULT_HOST}:${DEFAULT_PORT}`, finish);
  addServe(program);
  program
    .command('cc')
    .summary('compile a program for the built-in executive')
    .description('Compile a program for the built-in executive. `flatsat cc --help` says more.')
    .argument('<argument...>', "GCC's flags, sources, objects and archives");
  program
    .command('machines')
    .description('list the machine types')
    .addOption(serverOption("list this service's"))
    .option('--json', 'print JSON')
    .action(async (flags) => (await import('./machines.js')).listMachines(flags));
  addAnalysisCommands(program, finish);
  program.commandsGroup('Commands that talk to a service:');
  addCollections(program);
  addSharing(program);
  serviceCommand(program, 'attach')
    .alias('console')
    .summary("connect this terminal to a board's console")
    .description("Connect this terminal to a board's console. Ctrl-] detaches, and the board runs on.")
    .argument('<board>', "the board's id")
    .option('--no-history', 'leave out what the board printed before')
    .addOption(portOption('serve the console on this port of 127.0.0.1 instead; 0 takes any'))
    .option('--telnet', 'as --port, and speak Telnet there')
    .action(async (board, flags) => {
      const onPort = flags.port !== undefined || flags.telnet;
      const serve = onPort
        ? (await import('./debug/port.js')).serveConsole
        : (await import('./attach.js')).attach;
      finish(await serve(board, flags));
    });

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT_PASSED : EXIT_BAD_INPUT;
  }
}

function addRun(program: Command, finish: (status: number) => void): void {
  const command = program
    .command('run')
    .summary('run one executable, or a cluster')
    .description(
      'Run one executable. Standard input goes to its console, and standard output is its console and nothing ' +
        'else. After a failure, standard error has the cause and a backtrace. Ctrl-C stops the run.',
    )
    .argument(
      '<image>',
      'an ELF file or a raw binary with --load-address, which may be gzipped; a checkpoint file; or a JSON or YAML cluster file',
    )
    .option('-i, --interactive', 'real-time pace, no time limit, and each key sent as it is typed')
    .option('--script <file>', 'a JSON or YAML script that waits for text and types input')
    .option('--outdir <folder>', "save the events, the artifacts and the guest's checkpoints here")
    .option('--pcap <file>', "save a cluster's Ethernet frames")
    .addOption(latencyBudgetOption())
    .option('--no-stdin', 'leave standard input unread')
    .option('-v, --verbose', 'end with the verdict, instruction count and times on standard error')
    .addOption(serverOption('run on this service instead of here'))
    .addOption(priorityOption())
    .action(async (image, flags) =>
      finish(await (await import('./run/command.js')).runCommand(image, flags)),
    );
  addBoardOptions(command);
}

function addTest(program: Command, finish: (status: number) => void): void {
  const command = program
    .command('test')
    .summary('run many executables as a suite')
    .description('Run executables as a suite, on all cores, and end with the cause of each failure.')
    .argument(
      '<path...>',
      'executables, checkpoint files, cluster files, and folders to search for *.exe, *.elf and *.cluster.yaml',
    )
    .option('--junit <file>', 'write a JUnit XML report')
    .option('--json <file>', 'write the suite and its runs as JSON')
    .option('--coverage <file>', "write the runs' merged line and branch coverage for lcov")
    .addOption(latencyBudgetOption())
    .option('--expected-failures <file>', 'names of tests that may fail, one a line')
    .option('--script <file>', 'a JSON or YAML script for every run')
    .option('--each-readfile <file...>', 'run each test once with each of these as its readfile')
    .option('--outdir <folder>', "save each run's events, artifacts and checkpoints in a folder below this")
    .option('--name <name>', "the suite's name")
    .option('-j, --jobs <count>', 'how many run here at once (default: one a core)', integer(1, MAX_WORKERS))
    .addOption(serverOption('run on this service instead of here'))
    .addOption(priorityOption())
    .option('--reuse', "take the service's result of each identical earlier run")
    .option('--compare <suite>', 'list what changed since this earlier suite on the service')
    .action(async (paths, flags) =>
      finish(await (await import('./suite/command.js')).testCommand(paths, flags)),
    );
  addBoardOptions(command);
}

function addPauseAndResume(group: Command, collection: Hosted): void {
  for (const action of ['pause', 'resume'] as const) {
    serviceCommand(group, action)
      .description(`${action} one`)
      .argument('<id>')
      .action(async (id, flags) =>
        (await import('./manage.js')).pauseOrResume(collection, action, id, flags),
      );
  }
}

function addCollections(program: Command): void {
  const inspect = (): Promise<typeof import('./inspect.js')> => import('./inspect.js');
  const state = (...states: string[]): Option =>
    new Option('--state <state>', 'only in this state').choices(states);
  const only = (noun: string): Option => new Option(`--${noun} <id>`, `only of this ${noun}`);

  function collection(name: Collection, summary: string, filters: Option[]): Command {
    const group = program.command(name).description(summary);
    const list = serviceCommand(group, 'list', true)
      .description('list them, newest first (the default)')
      .option('-n, --limit <count>', 'at most this many', integer(1), DEFAULT_LIST_LENGTH)
      .option('--json', 'print JSON')
      .action(async (flags) => (await inspect()).list(name, flags));
    for (const filter of filters) list.addOption(filter);
    serviceCommand(group, 'show')
      .description('show one')
      .argument('<id>')
      .option('--json', 'print JSON')
      .action(async (id, flags) => (await inspect()).show(name, id, flags));
    return group;
  }

  const boards = collection('boards', 'list, show, start, pause and delete boards', [
    state('running', 'paused', 'stopped'),
    only('image'),
  ]);
  const start = serviceCommand(boards, 'start')
    .description('start a board, at the real-time pace unless told otherwise, and print its id')
    .argument('<image>', 'the executable')
    .option('--name <name>', "the board's name")
    .action(async (image, flags) => (await import('./manage.js')).startBoard(image, flags));
  addBoardOptions(start, { simulated: 'none', wall: 'none' });
  addPauseAndResume(boards, 'boards');
  serviceCommand(boards, 'delete')
    .description('delete a board; its checkpoints and records stay')
    .argument('<id>')
    .action(async (id, flags) => (await import('./manage.js')).remove('boards', id, flags));

  const clusters = collection('clusters', 'list, show, start, pause and delete clusters', [
    state('running', 'paused', 'stopped'),
  ]);
  serviceCommand(clusters, 'start')
    .description('start a cluster, at the real-time pace unless told otherwise, and print its id')
    .argument('<file>', "a cluster file, or a cluster's checkpoint file")
    .option('--name <name>', "the cluster's name")
    .addOption(new Option('--pace <name>', 'how simulated time passes').choices(['fast', 'realtime']))
    .option('--paused', 'load it without running it')
    .action(async (file, flags) => (await import('./cluster/manage.js')).startCluster(file, flags));
  addPauseAndResume(clusters, 'clusters');
  serviceCommand(clusters, 'delete')
    .description('delete a cluster and its boards; its checkpoints and records stay')
    .argument('<id>')
    .action(async (id, flags) => (await import('./manage.js')).remove('clusters', id, flags));

  collection('runs', 'list and show runs', [
    state('queued', 'running', 'finished'),
    new Option('--verdict <verdict>', 'only with this verdict').choices(VERDICTS),
    only('suite'),
    only('image'),
  ]);
  collection('suites', 'list and show suites', [new Option('--name <name>', 'only with this name')]);
  collection('fatal-errors', 'list and show fatal-error records', [
    only('board'),
    only('run'),
    only('image'),
    new Option('--source <source>', "only with this RTEMS fatal source's name or number"),
    new Option('--since <time>', 'only from this RFC 3339 time on'),
    new Option('--until <time>', 'only before this RFC 3339 time'),
  ]);
}
