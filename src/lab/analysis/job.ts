/** An analysis in its worker. It takes short turns among the boards there. */
import type { Output, Task as AnalysisTask } from '../../sim/analysis/analyse.js';
import type { Recording } from '../../sim/analysis/playback.js';
import type { Board } from '../../sim/board.js';
import { BadInput } from '../../sim/errors.js';
import { messageOf } from '../errors.js';
import { imageBytes } from '../workers/image-reader.js';
import type { ImageRef } from '../workers/protocol.js';
import type { Task } from '../workers/scheduler.js';

export interface AnalysisJob {
  image: ImageRef;
  recording: Recording;
  task: AnalysisTask;
  wallSeconds: number;
}

/** A refusal is the user's mistake, and a fault is ours. */
export type AnalysisResult = { output: Output } | { refusal: string } | { fault: string; stack?: string };

const SLICE_MS = 4;
/** What is left for writing the result, once the run has been cut short. */
const GRACE_SECONDS = 25;

/** The board is the analysis's from now on: its driver hears nothing more. */
export function analysisTask(board: Board, job: AnalysisJob, finish: (result: AnalysisResult) => void): Task {
  board.onConsole = () => false;
  board.extensions.onNotice = () => {};
  board.extensions.onRequest = () => false;
  const deadline = performance.now() + job.wallSeconds * 1000;
  let sliceEnd = 0;
  const pacing = {
    keepGoing: () => performance.now() < sliceEnd,
    expired: () => performance.now() > deadline,
  };

  let work: Generator<void, Output, void> | undefined;
  let loadError: unknown;
  import('../../sim/analysis/analyse.js')
    .then(({ analyse }) => {
      work = analyse({ board, image: imageBytes(job.image), recording: job.recording }, job.task, pacing);
    })
    .catch((error) => (loadError = error));

  function slice(): Output | undefined {
    if (loadError) throw loadError;
    if (performance.now() > deadline + GRACE_SECONDS * 1000) {
      throw new BadInput(`The analysis took over its ${job.wallSeconds} s of wall time. Ask for less.`);
    }
    sliceEnd = performance.now() + SLICE_MS;
    while (work && pacing.keepGoing()) {
      const step = work.next();
      if (step.done) return step.value;
    }
    return undefined;
  }

  return () => {
    try {
      const output = slice();
      if (!output) return work ? 0 : 1;
      finish({ output });
    } catch (error) {
      finish(
        error instanceof BadInput
          ? { refusal: error.message }
          : { fault: messageOf(error), stack: (error as Error).stack },
      );
    }
    return Infinity;
  };
}
