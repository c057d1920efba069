/** Runs an analysis on this thread. */
import { readFileSync } from 'node:fs';
import { analyse, type Task } from '../../src/sim/analysis/analyse.js';
import type { Recording } from '../../src/sim/analysis/playback.js';
import { Board } from '../../src/sim/board.js';
import type { BoardOptions } from '../../src/sim/types.js';

export const example = (name: string) => readFileSync(`examples/${name}.elf`);

interface Setting {
  options?: BoardOptions;
  recording?: Partial<Recording>;
  keepGoing?: () => boolean;
  expired?: () => boolean;
}

export function analysed(image: Uint8Array, task: Task, setting: Setting = {}) {
  const { options, keepGoing = () => true, expired = () => false } = setting;
  const board = Board.boot(image, options);
  const recording = { inputs: [], limits: {}, ...setting.recording };
  const work = analyse({ board, image, recording }, task, { keepGoing, expired });
  for (;;) {
    const step = work.next();
    if (step.done) return { ...step.value, text: Buffer.from(step.value.bytes).toString(), board };
  }
}

/** In the `json` format. */
export function result(image: Uint8Array, task: object, setting?: Setting) {
  return JSON.parse(analysed(image, { format: 'json', ...task } as Task, setting).text);
}

export const sourceLine = ({ file, line }: { file: string; line: number }) =>
  readFileSync(file, 'utf8').split('\n')[line - 1].trim();

/** A graph's calls as `caller > callee`, with their kind after it, and their counts. */
export function callsOf({ functions, calls }) {
  const names = new Map(functions.map(({ id, name }) => [id, name]));
  const label = ({ from, to, indirect, tail }) =>
    `${names.get(from)} > ${names.get(to)}${indirect ? ' indirect' : ''}${tail ? ' tail' : ''}`;
  return Object.fromEntries(calls.map((call) => [label(call), call.count]));
}
