/** What the run of a cluster has beside its console. */
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Cluster } from '../../contract/types.js';
import { withFile } from '../files.js';
import type { Keeper } from '../outputs/keeper.js';
import { joinLines } from '../text.js';

export function describeForwards({ forwards, links }: Cluster): string[] {
  return forwards.map(({ board, port, protocol, hostPort }) => {
    const { name } = links.find((link) => link.board === board)!;
    return `${protocol} 127.0.0.1:${hostPort} leads to ${name}:${port}`;
  });
}

/** Says on standard error which ports the forwards have, as soon as the run has started. Never rejects. */
export async function announceForwards(keeper: Keeper, run: string): Promise<void> {
  try {
    const events = keeper.events(run)[Symbol.asyncIterator]();
    await events.next();
    await events.return?.();
    const cluster = await keeper.cluster(run);
    if (cluster) process.stderr.write(joinLines(describeForwards(cluster).map((line) => `flatsat: ${line}`)));
  } catch {
    // Whoever follows the run meets the same failure, and reports it.
  }
}

async function save(path: string, chunks: AsyncIterable<Uint8Array | string>): Promise<void> {
  withFile('write', path, () => writeFileSync(path, ''));
  for await (const chunk of chunks) withFile('write', path, () => appendFileSync(path, chunk));
}

export async function savePcap(keeper: Keeper, run: string, path: string): Promise<void> {
  const cluster = await keeper.cluster(run);
  if (cluster) await save(path, await keeper.pcap(cluster.id));
}

/** Does nothing for the run of one board. */
export async function saveClusterOutputs(keeper: Keeper, run: string, folder: string): Promise<void> {
  const cluster = await keeper.cluster(run);
  if (!cluster) return;
  async function* syslog(id: string): AsyncGenerator<string> {
    for (let cursor: string | null = '0'; cursor !== null;) {
      const page = await keeper.syslog(id, cursor);
      yield page.items.map((entry) => `${JSON.stringify(entry)}\n`).join('');
      cursor = page.next;
    }
  }
  await save(join(folder, 'network.pcap'), await keeper.pcap(cluster.id));
  await save(join(folder, 'syslog.jsonl'), syslog(cluster.id));
  for (const { board, node } of cluster.links)
    await save(join(folder, `console-${node}.txt`), await keeper.console(board));
}
