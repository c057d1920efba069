import { type Api, example } from '../support/api.js';

/** Gets a checked reply from each of the kernel's operations. */
export async function exerciseKernel(api: Api) {
  const { id } = await api.post('/v1/boards?wait=50', { image: await api.upload(example('tasks')) });
  for (const path of ['', '/tasks', '/message-queues']) await api.get(`/v1/boards/${id}/kernel${path}`);
  await api.get(`/v1/boards/${id}/network`);
}
