import { example } from '../support/api.js';

/** Gets a reply from each operation on clusters. */
export async function exerciseClusters(api) {
  const image = await api.upload(example('hello'));
  const { id, boards } = await api.post('/v1/clusters', { boards: [{ image }, { image }], paused: true });
  const at = `/v1/clusters/${id}`;
  const forward = await api.post(`${at}/forwards`, { board: boards[0], port: 80 });
  await api.ok('PUT', `${at}/links/node2`, { loss: 0.5 });
  await api.ok('PUT', `${at}/files/boot`, 'x');
  await api.post(`${at}/lease`, { seconds: 600 });
  await api.post(`${at}/checkpoints`);
  const parts = 'console pcap syslog inputs gateway links links/node2 files forwards checkpoints lease'.split(
    ' ',
  );
  for (const path of ['/v1/clusters', at, ...parts.map((part) => `${at}/${part}`)]) await api.get(path);
  for (const part of [`forwards/${forward.id}`, 'files/boot', 'lease'])
    await api.ok('DELETE', `${at}/${part}`);
  for (const command of ['reset', 'pause', 'resume?wait=50']) await api.post(`${at}/${command}`);
  await api.events(`${at}/events`);
  await api.ok('DELETE', at);
}
