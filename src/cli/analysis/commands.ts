/** The commands that analyse an image or a run, and their help. */
import { type Command, Option } from 'commander';
import { FORMATS, type Tool } from '../../lab/analysis/tools.js';
import { addBoardOptions, integer, serverOption } from '../options.js';
import { latencyBudgetOption, nanoseconds, point, repeated, response } from './values.js';

const MAX_DEPTH = 1000;
const MAX_LINE = 31;
const TARGET =
  'an executable or a checkpoint file, or the id of a run, board, fatal error, checkpoint or image';
const POINTS = `
A point is an instruction count (120000), a simulated time (1.5ms), a symbol or an address (main, 0x40001000),
or a later arrival there ('main#3').`;
/** Nobody sees an analysis's console. */
const NEEDLESS_OPTIONS = ['pace', 'console-bytes'];

export function addAnalysisCommands(program: Command, finish: (status: number) => void): void {
  function tool(
    name: string,
    analysis: Tool,
    summary: string,
    addOwn: (command: Command) => void = () => {},
  ): void {
    const command = program.command(name).description(summary);
    if (analysis === 'coverage') command.argument('<target...>', `${TARGET}, or of a suite`);
    else command.argument('<target>', TARGET);
    command
      .option('-o, --output <file>', 'write here, in the format that the name suggests')
      .addOption(new Option('-f, --format <name>', 'what to write').choices(FORMATS[analysis]));
    addOwn(command);
    command.addOption(serverOption('work on this service instead of here'));
    if (analysis !== 'disassembly') addRunOptions(command);
    addBoardOptions(command, { simulated: '1800', wall: '120' });
    const options = command.options as Option[];
    options.splice(
      0,
      options.length,
      ...options.filter((option) => !NEEDLESS_OPTIONS.includes(option.name())),
    );
    command.action(async (targets, flags) =>
      finish(await (await import('./perform.js')).analysisCommand(analysis, [targets].flat(), flags)),
    );
  }
  const responses = (command: Command): Command =>
    command.option(
      '--response <level:symbol>',
      'measure from this interrupt to this symbol',
      repeated(response),
    );
  const matching = (command: Command, description: string): Command =>
    command.option('--match <pattern>', `${description}; * is any text`, repeated(String));

  program.commandsGroup('Commands that analyse an image or a run:');
  tool('timeline', 'timeline', 'show task switches, interrupts and critical sections', responses);
  tool('latency', 'latency', 'report wake-up latencies, critical sections and inversions', (command) =>
    responses(command).addOption(latencyBudgetOption()),
  );
  tool('sweep', 'sweep', 'raise an interrupt at each instruction, and find the worst case', (command) =>
    command
      .requiredOption('--interrupt <line>', 'the line to raise', integer(1, MAX_LINE))
      .addOption(new Option('--symbol <name>', 'measure until a CPU gets here').conflicts('task'))
      .option('--task <pattern>', 'measure until this task runs')
      .option('--budget <time>', 'fail above this latency', nanoseconds)
      .option('--within <time>', 'how long a trial waits (default: 20ms)', nanoseconds),
  );
  tool('profile', 'profile', 'count instructions by task, function and call stack');
  tool('call-graph', 'call-graph', 'write who calls whom, for Graphviz', (command) =>
    matching(command, 'only these functions, shaded, and their callers')
      .option('--depth <levels>', 'how many levels of callers (default: 1)', integer(0, MAX_DEPTH))
      .option('--static', 'read the code instead of running it'),
  );
  tool('coverage', 'coverage', 'write line and branch coverage for lcov, merged over all targets');
  tool('trace', 'trace', 'list each instruction that ran, with its results');
  tool('disassemble', 'disassembly', "list an image's instructions", (command) =>
    matching(command, 'only these functions')
      .option('--from <address>', 'start at this address or symbol')
      .option('--to <address>', 'stop before this one')
      .option('--count <instructions>', 'at most this many', integer(1))
      .option('-l, --lines', 'show source lines'),
  );
}

function addRunOptions(command: Command): void {
  command
    .option('--replay', 'for a checkpoint: the run that led to it, not what follows it')
    .option('--input <file>', 'type this at the console of a fresh run')
    .optionsGroup('Range:')
    .option('--from <point>', 'start here', point)
    .option('--to <point>', 'end here', point)
    .option('--count <instructions>', 'end after this many', integer(1))
    .option('--last <instructions>', 'only this many before the end', integer(1))
    .addHelpText('after', POINTS);
}
