/** The analyses by name: the one entry point for the lab. */
import type { Board } from '../board.js';
import { BadInput } from '../errors.js';
import { MiB } from '../units.js';
import type { GraphFilter } from './calls/graph.js';
import { profile } from './calls/profile.js';
import { staticGraph } from './calls/static.js';
import { CallTracker } from './calls/tracker.js';
import { cover } from './coverage.js';
import { dot } from './formats/dot.js';
import { json } from './formats/json.js';
import { perfetto } from './formats/perfetto.js';
import { folded, speedscope } from './formats/stacks.js';
import { sweepPicture } from './formats/sweep-picture.js';
import { latencyText, listingText, profileText, sweepText, traceText } from './formats/text.js';
import { timelinePicture } from './formats/timeline-picture.js';
import { MAX_OUTPUT_BYTES } from './limits.js';
import { list, type ListingOptions } from './listing.js';
import { Playback, type Range, type Recording } from './playback.js';
import { Program } from './program.js';
import { sweep, type SweepOptions } from './sweep.js';
import { type LatencyOptions, measureLatency } from './timeline/latency.js';
import { recordTimeline, type TimelineOptions } from './timeline/timeline.js';
import { trace } from './trace.js';
import { each, type Pacing, type Work } from './work.js';

export type Task =
  /** Only finds where a range ends. */
  | ({ tool: 'extent'; format: 'json' } & Range)
  | ({ tool: 'disassembly'; format: 'text' | 'json' } & ListingOptions)
  | ({ tool: 'trace'; format: 'text' | 'json' } & Range)
  | ({ tool: 'call-graph'; format: 'dot' | 'json'; static?: boolean } & GraphFilter & Range)
  | ({ tool: 'profile'; format: 'text' | 'json' | 'speedscope' | 'folded' } & Range)
  | ({ tool: 'coverage'; format: 'json' } & Range)
  | ({ tool: 'timeline'; format: 'perfetto' | 'svg' | 'json' } & TimelineOptions)
  | ({ tool: 'latency'; format: 'text' | 'json' } & LatencyOptions)
  | ({ tool: 'sweep'; format: 'text' | 'json' | 'svg' } & SweepOptions);

export interface Subject {
  readonly board: Board;
  readonly image: Uint8Array;
  readonly recording: Recording;
}

export interface Output {
  bytes: Uint8Array;
  /** Why it shows less than was asked for. */
  warning?: string;
  /** How a budget was broken. */
  failure?: string;
}

/** Of the JSON formats that are our own. */
const FORMAT_VERSION = 1;
const CHUNK_CHARACTERS = 65_536;

interface Document {
  readonly pieces: Iterable<string>;
  readonly failure?: string | null;
}

export function* analyse({ board, image, recording }: Subject, task: Task, pacing: Pacing): Work<Output> {
  const playback = new Playback(
    board,
    new Program(image, board.config, board.instructionSet),
    recording,
    pacing,
  );
  const { pieces, failure } = yield* produce(playback, image, task);
  return { bytes: yield* gather(pieces), warning: playback.warning, failure: failure ?? undefined };
}

function* produce(playback: Playback, image: Uint8Array, task: Task): Work<Document> {
  const { program } = playback;
  const own = (result: object): Iterable<string> =>
    json({ version: FORMAT_VERSION, warning: playback.warning, ...result });
  const written = <Result extends object>(
    result: Result,
    write: (result: Result) => Iterable<string>,
  ): Iterable<string> => (task.format === 'json' ? own(result) : lines(write(result)));

  switch (task.tool) {
    case 'extent':
      return { pieces: json(yield* playback.through(task, () => {})) };
    case 'disassembly':
      return { pieces: written(yield* list(program, task), listingText) };
    case 'trace':
      return { pieces: written(yield* trace(playback, task), traceText) };
    case 'call-graph': {
      if (task.static) return { pieces: written(yield* staticGraph(program, task), dot) };
      const { calls, range } = yield* CallTracker.over(playback, task);
      return { pieces: written({ range, ...(yield* calls.graph(program, task)) }, dot) };
    }
    case 'profile': {
      const result = yield* profile(playback, task);
      if (task.format === 'speedscope') return { pieces: json(speedscope(result)) };
      return {
        pieces: task.format === 'folded' ? lines(folded(result)) : written(result.profile, profileText),
      };
    }
    case 'coverage':
      return { pieces: own(yield* cover(playback, task)) };
    case 'timeline': {
      const timeline = yield* recordTimeline(playback, task);
      return {
        pieces: task.format === 'perfetto' ? json(perfetto(timeline)) : written(timeline, timelinePicture),
      };
    }
    case 'latency': {
      const report = yield* measureLatency(playback, task);
      return { pieces: written(report, latencyText), failure: report.failure };
    }
    case 'sweep': {
      const result = yield* sweep(playback, image, task);
      return {
        pieces: written(result, task.format === 'svg' ? sweepPicture : sweepText),
        failure: result.failure,
      };
    }
  }
}

function* lines(source: Iterable<string>): Generator<string> {
  for (const line of source) yield `${line}\n`;
}

function* gather(pieces: Iterable<string>): Work<Uint8Array> {
  const chunks: Buffer[] = [];
  let pending = '';
  let size = 0;
  const flush = (): void => {
    chunks.push(Buffer.from(pending));
    pending = '';
    size += chunks.at(-1)!.length;
    if (size <= MAX_OUTPUT_BYTES) return;
    throw new BadInput(
      `The result is larger than the limit of ${MAX_OUTPUT_BYTES / MiB} MiB. Choose a narrower range.`,
    );
  };
  yield* each(pieces, (piece) => (pending += piece).length > CHUNK_CHARACTERS && flush());
  flush();
  return Buffer.concat(chunks);
}
