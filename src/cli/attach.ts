import { setTimeout as sleep } from 'node:timers/promises';
import { boardEvents, type Stop, unwrap } from '../client/index.js';
import { explainReport } from './explain.js';
import { rawKeys } from './input.js';
import { EXIT_FAILED, EXIT_PASSED, watchInterrupts } from './main.js';
import { bytesFrom, forwardInput } from './remote-console.js';
import { connect, recordOf } from './server.js';
import { indent, joinLines } from './text.js';

const CTRL_RIGHT_BRACKET = 0x1d;
/** Time for the keys that came with the escape to reach the service. */
const LAST_KEYS_MS = 100;

/** Shows a board's console and types at it, until it stops or the user detaches. Returns the exit status. */
export async function attach(id: string, flags: { server: string; history: boolean }): Promise<number> {
  const say = (...lines: string[]): void => void process.stderr.write(joinLines(lines));
  const client = connect(flags.server);
  const board = await unwrap(client.GET('/v1/boards/{id}', { params: { path: { id } } }));
  const detach = watchInterrupts();

  if (board.state !== 'stopped') {
    const { isTTY } = process.stdin;
    const input = isTTY ? rawKeys(CTRL_RIGHT_BRACKET, () => detach.abort()) : process.stdin;
    void forwardInput(client, 'boards', id, input);
    say(`Attached to board ${id}, which is ${board.state}. ${isTTY ? 'Ctrl-]' : 'Ctrl-C'} detaches.`);
  }

  let skip = flags.history ? 0 : board.consoleBytes;
  let stop: Stop | null = null;
  try {
    for await (const { event, data } of boardEvents(client, id, { signal: detach.signal })) {
      if (event === 'state') stop = data.stop;
      if (event !== 'console') continue;
      const bytes = bytesFrom(data, skip);
      // After a reset the offsets start again.
      if (bytes.length > 0) skip = 0;
      process.stdout.write(bytes);
    }
  } catch (error) {
    if (!detach.signal.aborted) throw error;
    await sleep(LAST_KEYS_MS);
    say('', `Detached. To attach again: flatsat attach ${id}`);
    return EXIT_PASSED;
  }

  if (stop?.reason === 'exit') {
    say(`The guest exited with status ${stop.exitCode}.`);
    return stop.exitCode === 0 ? EXIT_PASSED : EXIT_FAILED;
  }
  const record = await recordOf(client, stop);
  const cause = stop ? `The board stopped (${stop.reason}): ${stop.message}` : 'The board was deleted.';
  say(cause, ...indent(record ? explainReport(record) : []));
  return EXIT_FAILED;
}
