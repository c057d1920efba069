import type { Board, BoardRequest, Input } from '../../contract/types.js';
import type { BoardOptions } from '../../sim/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Context } from '../context.js';
import { conflict, LabError } from '../errors.js';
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
    const { engine, pace, limits } = board;
    const from = { options: recordedOptions(board) };
    return Seat.take(this.context, {
      image: this.images.ref(board.image),
      from,
      engine,
      driver: { pace, limits },
    });
  }

  /** Brings back a board that is only in the store. */
  async wake({ view, savedAs, origin, wallMs, inputCount }: BoardRecord): Promise<Seat> {
    if (savedAs === null) {
      throw conflict(
        `The board's registers and memory were not kept when it stopped (${view.stop?.reason}). ` +
          `To see them, repeat it: POST /v1/boards with {"replay": "${view.id}"}.`,
      );
    }
    const manifest = this.checkpoints.manifest(savedAs);
    const { engine, pace, limits, consoleBytes } = view;
    const replay = Array.from(this.context.store.history.inputs(view.id, inputCount), fromLogged);
    return Seat.take(this.context, {
      image: this.images.ref(view.image),
      from: { state: manifest.boards[0].state, pages: await this.checkpoints.pages(manifest) },
      timingModel: manifest.timingModel,
      engine,
      driver: { pace, limits, origin, wallMs, consoleBytes, replay },
    });
  }

  private async fromCheckpoint(id: string, request: BoardRequest): Promise<Beginning> {
    const manifest = this.checkpoints.manifest(id);
    const [{ image, state }] = manifest.boards;
    requireSameHardware(request, state.config);
    return {
      image: this.images.ref(image),
      from: { state, pages: await this.checkpoints.pages(manifest) },
      timingModel: manifest.timingModel,
      console: await this.checkpoints.console(manifest),
      inputs: await this.checkpoints.inputs(manifest),
      replay: [],
    };
  }

  private async fromReplay(id: string, request: BoardRequest): Promise<Beginning> {
    const { image, options, timingModel, replay } = await this.recording(id);
    requireSameHardware(request, options);
    return { image: this.images.ref(image), from: { options }, timingModel, console: [], inputs: [], replay };
  }

  private async recording(id: string): Promise<Recording> {
    const { store } = this.context;
    const board = store.boards.get(store.runs.get(id)?.view.board ?? id);
    if (board) {
      const { view, timingModel } = board;
      const replay = [...store.history.inputs(view.id)];
      return { image: view.image, options: recordedOptions(view), timingModel, replay };
    }
    if (!store.checkpoints.get(id)) {
      throw new LabError(
        404,
        `There is nothing to replay as ${JSON.stringify(id)}. Name a board, a checkpoint or a run that has started.`,
      );
    }
    const manifest = this.checkpoints.manifest(id);
    const [{ image, state }] = manifest.boards;
    const replay = await this.checkpoints.inputs(manifest);
    return { image, options: { plugins: [], ...state.config }, timingModel: manifest.timingModel, replay };
  }
}
