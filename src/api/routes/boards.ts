import { malformed } from '../../lab/errors.js';
import type { Lab } from '../../lab/lab.js';
import { parseAddress } from '../../lab/options.js';
import { MAX_WRITE_BYTES, readBytes } from '../bodies.js';
import { bytes, created, events, json, nothing, stream } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = Extract<keyof Handlers, `${string}${'Board' | 'Registers' | 'Memory'}${string}`>;

export function boardRoutes({ boards, leases, checkpoints }: Lab): Pick<Handlers, Ids> {
  return {
    async createBoard({ body, query, signal }) {
      const request = await body();
      const { id, stop } = await boards.create(request);
      if (request.leaseSeconds !== undefined && !stop) leases.renew(id, request.leaseSeconds);
      return created('/v1/boards', { value: await boards.wait(id, query.wait, signal), isNew: true });
    },
    listBoards: ({ query }) => json(boards.list(query)),
    getBoard: async ({ id, query, signal }) => json(await boards.wait(id, query.wait, signal)),
    async deleteBoard({ id }) {
      await boards.delete(id);
      return nothing();
    },
    async pauseBoard({ id, body }) {
      await body();
      await boards.pause(id);
      return json(boards.get(id));
    },
    async resumeBoard({ id, body, query, signal }) {
      await boards.resume(id, await body());
      return json(await boards.wait(id, query.wait, signal));
    },
    async resetBoard({ id, body, query, signal }) {
      await boards.reset(id, await body());
      return json(await boards.wait(id, query.wait, signal));
    },

    async getBoardConsole({ id, query, signal }) {
      await boards.wait(id, query.wait, signal);
      return stream(boards.console(id, { ...query, signal }));
    },
    async writeBoardConsole({ id, request }) {
      await boards.type(id, await readBytes(request, 'console input', MAX_WRITE_BYTES));
      return nothing();
    },
    getBoardEvents: ({ id, lastEventId, signal }) =>
      events(boards.events(id, { after: lastEventId, signal })),
    listBoardInputs: ({ id, query }) => json(boards.inputs(id, query)),
    listBoardCheckpoints({ id, query }) {
      const { cluster } = boards.get(id);
      return json(checkpoints.list({ ...query, ...(cluster ? { cluster } : { board: id }) }));
    },

    getRegisters: async ({ id, query }) => json(await boards.registers(id, query.cpu)),
    async writeRegisters({ id, body, query: { cpu = 0 } }) {
      await boards.writeRegisters(id, cpu, await body());
      return json(await boards.registers(id, cpu));
    },
    getMemory: async ({ id, query }) =>
      bytes(await boards.readMemory(id, parseAddress(query.address), query.length)),
    async writeMemory({ id, query, request }) {
      const data = await readBytes(request, 'memory write', MAX_WRITE_BYTES);
      if (data.length === 0) throw malformed('The body is empty. Send the bytes to write as the raw body.');
      await boards.writeMemory(id, parseAddress(query.address), data);
      return nothing();
    },
  };
}
