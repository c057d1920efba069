/** Runs the programs of test/net/guests in a cluster, with no service. */
import { Cluster } from '../../src/sim/cluster/cluster.js';
import type { ClusterSetup } from '../../src/sim/cluster/types.js';
import { pcapHeader, pcapRecord } from '../../src/sim/net/pcap.js';
import { cc, listen } from '../support/executive.js';

export const guest = (name: string, ...flags: string[]) =>
  cc('-O2', '-g', '-Wall', '-Werror', ...flags, `test/net/guests/${name}.c`);

function throughCheckpoint(cluster: Cluster, { boards }: ClusterSetup) {
  const { page, ...states } = cluster.snapshot();
  const images = boards.map(({ image }) => image);
  const restored = Cluster.restore(images, { ...JSON.parse(JSON.stringify(states)), page });
  cluster.dispose();
  return restored;
}

/** At each of `cutsNs` it goes on from a checkpoint. */
export function runCluster(setup: ClusterSetup, { cutsNs = [] as number[], endNs = 600e9 } = {}) {
  const heard = setup.boards.map(() => ({ text: '' }));
  const records = [pcapHeader()];
  const syslog = [];
  let cluster = Cluster.boot(setup);
  for (const simulatedNs of [...cutsNs, endNs]) {
    cluster.boards.forEach((board, index) => listen(board, heard[index]));
    cluster.listener = {
      frame: (ns, frame) => records.push(pcapRecord(ns, frame)),
      syslog: (entry) => syslog.push(entry),
    };
    const { outcome } = cluster.run({ simulatedNs });
    if (simulatedNs === endNs) break;
    if (outcome !== 'simulatedNs') throw new Error(`The run ended before ${simulatedNs} ns: ${outcome}.`);
    cluster = throughCheckpoint(cluster, setup);
  }
  const endings = cluster.boards.map(({ ending }) => ending);
  const statistics = cluster.boards.map(({ executive }) => executive?.network.statistics());
  cluster.dispose();
  return {
    consoles: heard.map(({ text }) => text),
    endings,
    statistics,
    syslog,
    pcap: Buffer.concat(records),
  };
}
