import type { ClusterRequest } from '../../contract/types.js';
import type { ClusterOptions } from '../../sim/cluster/config.js';
import type { ClusterInput } from '../../sim/cluster/types.js';
import type { Input, Stimulus } from '../../sim/types.js';
import { LOG_NAMES, type LogName } from '../../store/clusters.js';
import type { Beginning, Loader } from '../boards/loader.js';
import { lastReadfile, startingInputs } from '../boards/starting-inputs.js';
import { type Manifest, manifestOfBoard } from '../checkpoints/manifest.js';
import type { Context } from '../context.js';
import { conflict, LabError, unusable } from '../errors.js';
import { requireOneOf } from '../options.js';
import type { LoadSpec } from '../workers/protocol.js';
import type { ClusterJournal } from './cluster-journal.js';
import { ClusterSeat } from './cluster-seat.js';
import { decodeInputs } from './logs.js';
import { clusterOptions, FIXED_FIELDS, limitsOfBoard } from './options.js';
import type { ClusterLoadSpec, StampedClusterInput, UnfinishedLines } from './protocol.js';

/** Applied before the first instruction, or at the restore. */
export interface StartingInputs {
  cluster: ClusterInput[];
  boards: Input[][];
}

/** What a new cluster starts from. */
export interface ClusterBeginning extends Pick<ClusterLoadSpec, 'from'> {
  boards: (Beginning & Pick<LoadSpec, 'stimuli'>)[];
  /** Its history so far. */
  logs: Partial<Record<LogName, Uint8Array[]>>;
  lines?: UnfinishedLines;
  /** The inputs that it is to take by itself. */
  replay: StampedClusterInput[];
}

type ClusterManifest = Manifest & Required<Pick<Manifest, 'cluster'>>;

export function startingInputsOf({ files = {}, boards = [] }: ClusterRequest, count: number): StartingInputs {
  return {
    cluster: Object.entries(files).map(([name, base64]) => ({ kind: 'file', name, base64 })),
    boards: Array.from({ length: count }, (_, index) => startingInputs(boards[index] ?? {})),
  };
}

/** Turns requests, checkpoints and input logs into clusters in workers. Each board comes as it would by itself. */
export class ClusterLoader {
  constructor(
    private readonly context: Context,
    private readonly boards: Loader,
  ) {}

  async beginning(request: ClusterRequest): Promise<ClusterBeginning> {
    requireOneOf(request, ['boards', 'checkpoint', 'replay'], 'A cluster');
    if (request.boards) {
      const boards = [];
      for (const board of request.boards) {
        boards.push({
          ...(await this.boards.beginning(board)),
          stimuli: board.stimuli as Stimulus[] | undefined,
        });
      }
      return { from: { options: clusterOptions(request) }, boards, logs: {}, replay: [] };
    }
    const fixed = [...FIXED_FIELDS, ...(request.replay ? (['files', 'forwards'] as const) : [])];
    const field = fixed.find((each) => request[each] !== undefined);
    if (field)
      throw unusable(`A checkpoint or a replay fixes "${field}". Leave it out, or start from "boards".`);
    return request.replay ? this.fromReplay(request.replay) : this.fromCheckpoint(request.checkpoint!);
  }

  /** It keeps its files, and its links as they were at the start. */
  async reboot({ record, boards }: ClusterJournal): Promise<{ seat: ClusterSeat; inputs: StartingInputs }> {
    const { history, clusterHistory } = this.context.store;
    const { id, pace, limits, maxCaptureBytes } = record.view;
    const files = new Map<string, ClusterInput>();
    for (const input of decodeInputs(clusterHistory.read(id, 'inputs', 0, record.logs.inputs))) {
      if (input.kind !== 'file') continue;
      const { kind, name, base64 } = input;
      if (base64 === null) files.delete(name);
      else files.set(name, { kind, name, base64 });
    }
    const readfiles = boards.map(({ record }) =>
      lastReadfile(history.inputs(record.view.id, 0, record.inputCount)),
    );
    const seat = await ClusterSeat.take(this.context, {
      from: { options: record.config as ClusterOptions },
      boards: boards.map(({ view }) => ({
        ...this.boards.rebootSpec(view),
        driver: { limits: limitsOfBoard(limits) },
      })),
      driver: { pace, limits, maxCaptureBytes },
    });
    return {
      seat,
      inputs: { cluster: [...files.values()], boards: readfiles.map((file) => (file ? [file] : [])) },
    };
  }

  /** Brings back a cluster that is only in the store. */
  async wake({ record, boards }: ClusterJournal): Promise<ClusterSeat> {
    const { view, savedAs, originNs, logs } = record;
    const { id, pace, limits, maxCaptureBytes } = view;
    if (savedAs === null) {
      throw conflict(
        `The cluster's registers and memory were not kept when it stopped (${view.stop?.reason}). ` +
          `To see them, repeat it: POST /v1/clusters with {"replay": "${id}"}.`,
      );
    }
    const manifest = this.manifest(savedAs);
    const specs = [];
    for (const [index, board] of boards.entries()) {
      const spec = await this.boards.wakeSpec(board.record, manifestOfBoard(manifest, index));
      specs.push({ ...spec, driver: { ...spec.driver, pace: undefined, limits: limitsOfBoard(limits) } });
    }
    const replay = decodeInputs(this.context.store.clusterHistory.read(id, 'inputs', logs.inputs));
    const stops = boards.map((board) => board.view.stop);
    return ClusterSeat.take(this.context, {
      from: await this.savedState(manifest),
      boards: specs,
      driver: { pace, limits, originNs, maxCaptureBytes, logs, lines: manifest.cluster.lines, stops, replay },
    });
  }

  private manifest(id: string): ClusterManifest {
    const manifest = this.boards.checkpoints.anyManifest(id);
    if (manifest.cluster) return manifest as ClusterManifest;
    throw unusable(`The checkpoint ${id} is of one board. Start from it with POST /v1/boards.`);
  }

  private async savedState({ cluster: { state } }: ClusterManifest): Promise<ClusterLoadSpec['from']> {
    return { state, pages: await this.boards.checkpoints.pagesOf(state) };
  }

  private async fromCheckpoint(id: string): Promise<ClusterBeginning> {
    const manifest = this.manifest(id);
    const boards = [];
    for (const index of manifest.boards.keys())
      boards.push(await this.boards.fromManifest(manifestOfBoard(manifest, index)));
    const logs: ClusterBeginning['logs'] = {};
    for (const log of LOG_NAMES)
      logs[log] = await this.boards.checkpoints.unpacked(manifest.cluster.logs[log]);
    return { from: await this.savedState(manifest), boards, logs, lines: manifest.cluster.lines, replay: [] };
  }

  private async fromReplay(id: string): Promise<ClusterBeginning> {
    const { store } = this.context;
    const record = store.clusters.get(store.runs.get(id)?.view.cluster ?? id);
    if (record) {
      const boards = record.view.boards.map((board) => this.boards.recordingOf(store.boards.get(board)!));
      return {
        from: { options: record.config as ClusterOptions },
        boards: boards.map((recording) => this.boards.fromRecording(recording)),
        logs: {},
        replay: decodeInputs(store.clusterHistory.read(record.view.id, 'inputs', 0)),
      };
    }
    if (!store.checkpoints.get(id)) {
      throw new LabError(
        404,
        `There is nothing to replay as ${JSON.stringify(id)}. Name a cluster, its checkpoint, or its run once that has started.`,
      );
    }
    const manifest = this.manifest(id);
    const boards = [];
    for (const index of manifest.boards.keys()) {
      boards.push(this.boards.fromRecording(await this.boards.recordingIn(manifestOfBoard(manifest, index))));
    }
    const { state, logs } = manifest.cluster;
    const replay = decodeInputs(Buffer.concat(await this.boards.checkpoints.unpacked(logs.inputs)));
    return { from: { options: state.config }, boards, logs: {}, replay };
  }
}
