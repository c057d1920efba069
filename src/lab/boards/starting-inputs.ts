/** The inputs that a request gives a board before its first instruction, or at its restore. */
import type { BoardRequest, Input as LoggedInput, Readfile } from '../../contract/types.js';
import { type Input, MAX_READFILE_BYTES, type Stimulus } from '../../sim/types.js';
import { tooLarge, unusable } from '../errors.js';
import { fromLogged } from '../inputs.js';
import { inMiB } from '../limits.js';
import { requireOneOf } from '../options.js';

type Request = Pick<BoardRequest, 'readfile' | 'stimuli' | 'replay'>;

export function startingInputs({ readfile, stimuli = [], replay }: Request): Input[] {
  const inputs: Input[] = [...(readfile ? [readfileInput(readfile)] : []), ...(stimuli as Stimulus[])];
  if (inputs.length === 0 || replay === undefined) return inputs;
  throw unusable(
    'A replay has its own inputs. Leave out "readfile" and "stimuli", or start from a checkpoint.',
  );
}

/** The board's last file, which a reset leaves in place. */
export function lastReadfile(inputs: Iterable<LoggedInput>): Input | undefined {
  let last: LoggedInput | undefined;
  for (const input of inputs) if (input.kind === 'readfile') last = input;
  return last && fromLogged(last).input;
}

function readfileInput(readfile: Readfile): Input {
  requireOneOf(readfile, ['text', 'base64'], 'A readfile');
  const bytes =
    readfile.text === undefined ? Buffer.from(readfile.base64!, 'base64') : Buffer.from(readfile.text);
  if (bytes.length <= MAX_READFILE_BYTES) return { kind: 'readfile', bytes };
  throw tooLarge(`A readfile holds at most ${inMiB(MAX_READFILE_BYTES)}. Give a smaller one.`);
}
