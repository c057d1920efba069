import { expect } from 'vitest';
import type { Api } from '../support/api.js';
import { Client, tunnel } from './client.js';

/** Gets a checked reply from each debugging operation. `board` has exited, and `run` has crashed on a bus error. */
export async function exerciseDebugging(api: Api, { board, run, checkpoint }) {
  for (const path of [`/v1/boards/${board}/gdb`, `/v1/boards/${board}/console/port`]) {
    await api.post(path);
    await api.ok('DELETE', path);
  }
  const tunnels = [
    ['tunnelToGdb', `boards/${board}`, 'T05'],
    ['tunnelToSavedGdb', `checkpoints/${checkpoint}`, 'T05'],
    ['tunnelToTestGdb', `runs/${run.id}`, 'T0b'],
    ['tunnelToFatalGdb', `fatal-errors/${run.stop.fatalError}`, 'T0b'],
  ];
  for (const [operation, path, signal] of tunnels) {
    const client = new Client(await tunnel(`${api.url}/v1/${path}/gdb/tunnel`));
    expect(await client.ask('?')).toBe(`${signal}thread:1;`);
    client.stream.destroy();
    api.exercised.add(operation);
  }
  const console = await tunnel(`${api.url}/v1/boards/${board}/console/tunnel?history=true`);
  const chunks = [];
  for await (const chunk of console) chunks.push(chunk);
  expect(Buffer.concat(chunks).toString('latin1')).toBe(await api.console(board));
  api.exercised.add('tunnelToConsole');
}
