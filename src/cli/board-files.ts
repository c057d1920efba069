/** The files that a command's board options name. */
import * as v from 'valibot';
import type { Readfile, RunRequest } from '../contract/types.js';
import { STIMULUS } from '../lab/machine-check.js';
import { MAX_READFILE_BYTES, MAX_STIMULI } from '../sim/types.js';
import { readDataFile } from './data-file.js';
import { readWhole } from './files.js';
import { readMachineFile } from './machine-file.js';

export const STIMULI = v.pipe(
  v.array(STIMULUS, 'Give a list, such as [{"kind": "interrupt", "line": 6, "atNs": 1000000}].'),
  v.maxLength(MAX_STIMULI, `Give at most ${MAX_STIMULI} stimuli.`),
);

/** The guest gets the bytes as they are. */
export function readReadfile(path: string): Readfile {
  return { base64: readWhole(path, MAX_READFILE_BYTES).toString('base64') };
}

export function readBoardFiles(
  { machine, readfile, stimuli }: Partial<Record<'machine' | 'readfile' | 'stimuli', string>>,
  forService: boolean,
): RunRequest {
  return {
    ...(machine !== undefined && readMachineFile(machine, forService)),
    ...(readfile !== undefined && { readfile: readReadfile(readfile) }),
    ...(stimuli !== undefined && { stimuli: readDataFile(stimuli).check(STIMULI) }),
  };
}
