/** How a call ends that must end the system. The executive catches these, and has the guest call `_Terminate`. */
import { Source } from '../../rtems/fatal-names.js';
import { BadInput } from '../../errors.js';

export class Fatal extends Error {
  /** With `context`, the code is the address of those words. */
  constructor(
    readonly source: number,
    readonly code: number,
    readonly context?: readonly number[],
  ) {
    super(`Fatal error ${code} from source ${source}`);
  }
}

export function internalError(code: number): Fatal {
  return new Fatal(Source.CORE, code);
}

/** For a status that a call has no way to return. */
export function fatalStatus(status: number): Fatal {
  return new Fatal(Source.RTEMS_API, status);
}

/** For a checkpoint whose parts do not fit together. */
export function damaged(what: string): BadInput {
  return new BadInput(`The checkpoint is damaged: the executive's ${what}. Export it again.`);
}
