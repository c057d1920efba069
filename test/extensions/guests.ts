/** Pieces of guests that use the m5 operations. The numbers are those of gem5's m5ops.h. */
import { assemble, exit } from '../support/assemble.js';

export const M5 = {
  arm: 0x00,
  quiesce: 0x01,
  quiesceNs: 0x02,
  quiesceCycle: 0x03,
  quiesceTime: 0x04,
  rpns: 0x07,
  wakeCpu: 0x09,
  exit: 0x21,
  fail: 0x22,
  sum: 0x23,
  initParam: 0x30,
  loadSymbol: 0x31,
  resetStats: 0x40,
  dumpStats: 0x41,
  dumpResetStats: 0x42,
  checkpoint: 0x43,
  writeFile: 0x4f,
  readFile: 0x50,
  debugBreak: 0x51,
  switchCpu: 0x52,
  addSymbol: 0x53,
  panic: 0x54,
  workBegin: 0x5a,
  workEnd: 0x5b,
  distToggleSync: 0x62,
  workload: 0x70,
};

/** Each argument, a number or a label, takes two instructions. A register takes one. */
export const pseudo = (number: number, ...args: (number | string)[]) =>
  [
    ...args.map((value, index) => `${String(value).startsWith('%') ? 'mov' : 'set'} ${value}, %o${index}`),
    `.word ${0x81b8_0000 + (number << 7)}`,
  ].join('; ');

/** A label with text and a zero after it. */
export function text(label: string, value: string) {
  const bytes = Buffer.alloc(4 * Math.ceil((Buffer.byteLength(value) + 1) / 4));
  bytes.write(value);
  const words = Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index));
  return `${label}: .word ${words.join(', ')}`;
}

/** Copies its readfile to the artifact `copy`. */
export const copier = assemble(`
  ${pseudo(M5.readFile, 0x4010_0000, 0x100_0000, 0)}; mov %o0, %l0
  ${pseudo(M5.writeFile, 0x4010_0000, '%l0', 0, 'name')}
  ${exit(0)}
  ${text('name', 'copy')}`);

/** Has every route of devices, stimuli and files answer once. */
export async function exerciseExtensions(api) {
  const request = { image: await api.upload(copier), m5: true };
  const devices = { stub: { kind: 'fake', base: '0x80000800' } };
  const { id } = await api.post('/v1/boards', { ...request, devices, paused: true });
  await api.ok('PUT', `/v1/boards/${id}/devices/stub`, { retData8: '0x1' });
  await api.ok('PUT', `/v1/boards/${id}/readfile`, 'x');
  await api.post(`/v1/boards/${id}/stimuli`, { kind: 'interrupt', line: 5, atNs: 1e9 });
  await api.get(`/v1/boards/${id}/stimuli`);
  await api.get(`/v1/boards/${id}/devices/stub`);
  await api.runTo(id);
  await api.get(`/v1/boards/${id}/artifacts/copy`);
  await api.get(`/v1/runs/${(await api.post('/v1/runs?wait=50', request)).id}/artifacts/copy`);
}
