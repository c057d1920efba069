import { type Api, example } from './api.js';

/** Calls each analysis route once, for the contract test. */
export async function exerciseAnalyses(api: Api) {
  const image = await api.upload(example('dispatcher'));
  const request = { image, format: 'json', count: 20 };
  for (const tool of 'timeline latency profile call-graph coverage trace disassembly'.split(' ')) {
    await api.post(`/v1/analyses/${tool}`, request);
  }
  await api.post('/v1/analyses/sweep', {
    ...request,
    from: { symbol: 'dispatch' },
    interrupt: 8,
    symbol: 'control_task',
  });
}
