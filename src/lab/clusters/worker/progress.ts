import type { Cluster } from '../../../sim/cluster/cluster.js';
import type { BoardDriver } from '../../driver/board-driver.js';
import type { ClusterProgress } from '../protocol.js';

export function progressOf(cluster: Cluster, drivers: BoardDriver[]): ClusterProgress {
  const { config, gateway, members, simulatedNs } = cluster;
  const boards = drivers.map((driver) => driver.progress);
  const links = members.map(({ index, node, ethernet }) => {
    const { link, counters } = cluster.switch.ports[index]!;
    const mac = Buffer.from(ethernet.mac).toString('hex').replace(/..\B/g, '$&:');
    return {
      name: config.boards[index]!.name,
      node,
      mac,
      address: gateway.addressOf(index),
      ...link,
      ...counters,
    };
  });
  const files = [...gateway.files].map(([name, bytes]) => ({ name, size: bytes.length }));
  return { simulatedNs, wallMs: Math.max(...boards.map(({ wallMs }) => wallMs)), boards, links, files };
}
