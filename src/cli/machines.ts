import type { Machine } from '../contract/types.js';
import { MHz, MiB } from '../sim/units.js';
import type { ServerFlags } from './options.js';
import { columns, printLines } from './text.js';

async function machinesOf(server: string | undefined): Promise<Machine[]> {
  if (!server) return (await import('../lab/solo-run.js')).listMachines();
  const [{ connect }, { unwrap }] = await Promise.all([import('./server.js'), import('../client/index.js')]);
  return (await unwrap(connect(server).GET('/v1/machines'))).items;
}

export async function listMachines({ server, json }: ServerFlags & { json?: boolean }): Promise<void> {
  const machines = await machinesOf(server);
  if (json) return console.log(JSON.stringify(machines, null, 2));
  const rows = machines.map(({ name, cpus, clockHz, ramBytes, description }) => [
    name,
    cpus.max > 1 ? `${cpus.default} (up to ${cpus.max})` : '1',
    `${clockHz.default / MHz} MHz`,
    `${ramBytes.default / MiB} MiB`,
    description,
  ]);
  printLines(columns([['NAME', 'CPUS', 'CLOCK', 'RAM', 'DESCRIPTION'], ...rows]));
}
