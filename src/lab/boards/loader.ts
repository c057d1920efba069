import type { Board, BoardRequest, Input } from '../../contract/types.js';
import type { BoardOptions } from '../../sim/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Manifest } from '../checkpoints/manifest.js';
import type { Context } from '../context.js';
import { conflict, LabError, unusable } from '../errors.js';
import type { Images } from '../images.js';
import { fromLogged } from '../inputs.js';
import { boardOptions, recordedOptions, requireOneOf, requireSameHardware } from '../options.js';
import type { LoadSpec } from '../workers/protocol.js';
import { Seat } from './seat.js';

/** What a new board starts from. */
export interface Beginning extends Pick<LoadSpec, 'image' | 'from' | 'timingModel'> {
  /** Its history so far. */
  console: Uint8Array[];
  inputs: Input[];
  /** The inputs that it is to take by itself. */
  replay: Input[];
}

/** All that decides a run from reset. */
interface Recording {
  image: string;
  options: BoardOptions;
  timingModel: number;
  replay: Input[];
}

/** Turns images, checkpoints and input logs into boards in workers. */
export class Loader {
  constructor(
    private readonly context: Context,
    private readonly images: Images,
    readonly checkpoints: Checkpoints,
  ) {}

  async beginning(request: BoardRequest): Promise<Beginning> {
    requireOneOf(request, ['image', 'checkpoint', 'replay'], 'A board');
    if (request.checkpoint !== undefined) return this.fromCheckpoint(request.checkpoint, request);
    if (request.replay !== undefined) return this.fromReplay(request.replay, request);
    const from = { options: boardOptions(request) };
    return { image: this.images.ref(request.image!), from, console: [], inputs: [], replay: [] };
  }

  reboot(board: Board): Promise<Seat> {
    return Seat.take(this.context, this.rebootSpec(board));
  }

  rebootSpec(board: Board): LoadSpec {
    const { engine, pace, limits } = board;
    const from = { options: recordedOptions(board) };
    return { image: this.images.ref(board.image), from, engine, driver: { pace, limits } };
  }

  /** Brings back a board that is only in the store. */
  async wake(record: BoardRecord): Promise<Seat> {
    const { view, savedAs } = record;
    if (savedAs === null) {
      throw conflict(
        `The board's registers and memory were not kept when it stopped (${view.stop?.reason}). ` +
          `To see them, repeat it: POST /v1/boards with {"replay": "${view.id}"}.`,
      );
    }
    return Seat.take(this.context, await this.wakeSpec(record, this.checkpoints.manifest(savedAs)));
  }

  async wakeSpec({ view, origin, wallMs, inputCount }: BoardRecord, manifest: Manifest): Promise<LoadSpec> {
    const { engine, pace, limits, consoleBytes } = view;
    const replay = Array.from(this.context.store.history.inputs(view.id, inputCount), fromLogged);
    return {
      image: this.images.ref(view.image),
      from: { state: manifest.boards[0].state, pages: await this.checkpoints.pages(manifest) },
      timingModel: manifest.timingModel,
      engine,
      driver: { pace, limits, origin, wallMs, consoleBytes, replay },
    };
  }

  async fromManifest(manifest: Manifest): Promise<Beginning> {
    const [{ image, state }] = manifest.boards;
    return {
      image: this.images.ref(image),
      from: { state, pages: await this.checkpoints.pages(manifest) },
      timingModel: manifest.timingModel,
      console: await this.checkpoints.console(manifest),
      inputs: await this.checkpoints.inputs(manifest),
      replay: [],
    };
  }

  fromRecording({ image, options, timingModel, replay }: Recording): Beginning {
    return { image: this.images.ref(image), from: { options }, timingModel, console: [], inputs: [], replay };
  }

  recordingOf({ view, timingModel }: BoardRecord): Recording {
    const replay = [...this.context.store.history.inputs(view.id)];
    return { image: view.image, options: recordedOptions(view), timingModel, replay };
  }

  async recordingIn(manifest: Manifest): Promise<Recording> {
    const [{ image, state }] = manifest.boards;
    const replay = await this.checkpoints.inputs(manifest);
    return { image, options: { plugins: [], ...state.config }, timingModel: manifest.timingModel, replay };
  }

  private fromCheckpoint(id: string, request: BoardRequest): Promise<Beginning> {
    const manifest = this.checkpoints.manifest(id);
    requireSameHardware(request, manifest.boards[0].state.config);
    return this.fromManifest(manifest);
  }

  private async fromReplay(id: string, request: BoardRequest): Promise<Beginning> {
    const recording = await this.recording(id);
    requireSameHardware(request, recording.options);
    return this.fromRecording(recording);
  }

  private async recording(id: string): Promise<Recording> {
    const { store } = this.context;
    const board = store.boards.get(store.runs.get(id)?.view.board ?? id);
    const cluster = board?.view.cluster ?? store.clusters.get(id)?.view.id;
    if (cluster) {
      throw unusable(
        `A cluster's boards run only together. Repeat it: POST /v1/clusters with {"replay": "${cluster}"}.`,
      );
    }
    if (board) return this.recordingOf(board);
    if (!store.checkpoints.get(id)) {
      throw new LabError(
        404,
        `There is nothing to replay as ${JSON.stringify(id)}. Name a board, a checkpoint or a run that has started.`,
      );
    }
    return this.recordingIn(this.checkpoints.manifest(id));
  }
}
