/** The tasks, objects and network of a board's kernel. */
import { objectClassNamed } from '../../lab/boards/kernel.js';
import type { Lab } from '../../lab/lab.js';
import { json } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = 'getKernel' | 'listKernelTasks' | 'listKernelObjects' | 'getNetwork';

export function kernelRoutes({ boards }: Lab): Pick<Handlers, Ids> {
  return {
    getKernel: async ({ id }) => json(await boards.kernel(id, { about: 'summary' })),
    getNetwork: async ({ id }) => json(await boards.kernel(id, { about: 'network' })),
    listKernelTasks: async ({ id, query }) => json(await boards.kernel(id, { about: 'tasks', ...query })),
    async listKernelObjects({ id, query, request }) {
      const about = objectClassNamed((request.params as { class: string }).class);
      return json(await boards.kernel(id, { about, ...query }));
    },
  };
}
