/** Both directions of a console on a service. */
import { ApiError, type Client, type ConsoleEvent, rawBody, unwrap } from '../client/index.js';
import { type ConsoleInput, typeAll } from './input.js';
import { printable } from './text.js';

/** The statuses that say that the board has stopped or is gone, which its events report better. */
const BOARD_ENDED = [404, 409];

/** Never rejects: input that cannot be delivered is reported, and the console is still worth watching. */
export async function forwardInput(
  client: Client,
  kind: 'boards' | 'runs',
  id: string,
  chunks: ConsoleInput['rest'],
): Promise<void> {
  try {
    await typeAll(chunks, (bytes) =>
      unwrap(client.POST(`/v1/${kind}/{id}/console`, { params: { path: { id } }, ...rawBody(bytes) })),
    );
  } catch (error) {
    if (error instanceof ApiError && BOARD_ENDED.includes(error.status)) return;
    console.error(`flatsat: No more input will be sent. ${printable((error as Error).message)}`);
  }
}

/** An event's bytes from `offset` in the console on. */
export function bytesFrom(event: ConsoleEvent, offset: number): Buffer {
  return Buffer.from(event.base64, 'base64').subarray(Math.max(0, offset - event.offset));
}
