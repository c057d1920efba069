import type { Command } from 'commander';
import { addBoardOptions, portOption, serverOption } from '../options.js';

export function addDebug(program: Command, defaultServer: string, finish: (status: number) => void): void {
  const command = program
    .command('debug')
    .summary('open a port for GDB, forwards and backwards')
    .description(
      'Open a port on 127.0.0.1 for GDB, and print the command that connects to it. An executable starts paused, ' +
        'with its console here. Whatever has ended opens just before its failure.',
    )
    .argument(
      '<subject>',
      'the id of a board, run, fatal error or checkpoint; an executable; or a checkpoint file',
    )
    .addOption(portOption('listen on this port').default(0, 'any that is free'))
    .addOption(serverOption(`the service (default: ${defaultServer} for an id, and none for a file)`))
    .action(async (name, flags) =>
      finish(await (await import('./command.js')).debugCommand(name, flags, defaultServer)),
    );
  addBoardOptions(command, { simulated: 'none', wall: 'none' });
}
