/** The steps from a request to a cluster that is loaded and has its records. */
import { setImmediate as breathe } from 'node:timers/promises';
import type { Cluster, ClusterRequest } from '../../contract/types.js';
import type { BoardRecord } from '../../store/boards.js';
import { type ClusterRecord, LOG_NAMES, NO_LOGS } from '../../store/clusters.js';
import { type Assignment, newRecord } from '../boards/boards.js';
import { newId, now } from '../context.js';
import { fromLogged } from '../inputs.js';
import { DEFAULT_CONSOLE_BYTES } from '../limits.js';
import type { LoadSpec } from '../workers/protocol.js';
import { type ClusterJournal, standingOf } from './cluster-journal.js';
import type { ClusterBeginning } from './cluster-loader.js';
import { DEFAULT_CAPTURE_BYTES } from './limits.js';
import { limitsOfBoard } from './options.js';
import type { ClusterLoadSpec, LoadedCluster } from './protocol.js';

type Settings = Pick<
  Cluster,
  'name' | 'checkpoint' | 'run' | 'pace' | 'engine' | 'limits' | 'maxCaptureBytes'
>;

const lengthOf = (pieces: Uint8Array[] = []): number => pieces.reduce((sum, piece) => sum + piece.length, 0);

export function settingsOf(request: ClusterRequest, assignment?: Assignment): Settings {
  return {
    name: request.name ?? null,
    checkpoint: request.checkpoint ?? null,
    run: assignment?.run ?? null,
    pace: request.pace ?? 'fast',
    engine: request.engine ?? 'translate',
    limits: { consoleBytes: DEFAULT_CONSOLE_BYTES, ...request.limits },
    maxCaptureBytes: request.maxCaptureBytes ?? DEFAULT_CAPTURE_BYTES,
  };
}

/** A run's script and typing are for its first board. The others are judged too. */
export function loadSpecOf(
  beginning: ClusterBeginning,
  settings: Settings,
  assignment?: Assignment,
): ClusterLoadSpec {
  const { pace, limits, engine, maxCaptureBytes } = settings;
  const { from, lines, replay } = beginning;
  const { expectFailure, ...test } = assignment?.test ?? {};
  const boards = beginning.boards.map(({ console, replay, inputs: _, ...source }, index): LoadSpec => {
    const examined = {
      ...(index === 0 ? test : { unattended: true, latencyBudget: assignment?.test.latencyBudget }),
      earlierConsole: console,
    };
    const driver = {
      limits: limitsOfBoard(limits),
      consoleBytes: lengthOf(console),
      replay: replay.map(fromLogged),
    };
    return { ...source, engine, driver: { ...driver, test: assignment && examined } };
  });
  const logs = { ...NO_LOGS };
  for (const log of LOG_NAMES) logs[log] = lengthOf(beginning.logs[log]);
  const driver = {
    pace,
    limits,
    maxCaptureBytes,
    logs,
    lines,
    replay,
    test: assignment && { expectFailure },
  };
  return { from, boards, driver };
}

export function newRecords(
  beginning: ClusterBeginning,
  settings: Settings,
  { config, progress, boards: loaded }: LoadedCluster,
  paused: boolean,
): { record: ClusterRecord; boards: BoardRecord[] } {
  const id = newId('cls');
  const { checkpoint, run, pace, engine, limits } = settings;
  const boards = loaded.map((board, index) => {
    const own = { name: config.boards[index]!.name, image: beginning.boards[index]!.image.id, cluster: id };
    return newRecord({ ...own, checkpoint, run, pace, engine, limits }, board, paused);
  });
  const ids = boards.map(({ view }) => view.id);
  const { network, gateway, seed, quantumNs, sharedMemoryBytes } = config;
  const view: Cluster = {
    id,
    state: paused ? 'paused' : 'running',
    boards: ids,
    stop: null,
    ...standingOf(progress, ids),
    consoleBytes: 0,
    captureBytes: 0,
    forwards: [],
    ...settings,
    ...{ network, gateway, seed, quantumNs, sharedMemoryBytes },
    createdAt: now(),
  };
  const nothingYet = { wallMs: 0, logs: { ...NO_LOGS }, eventBase: 0, savedAs: null, resets: 0 };
  return { record: { view, config, originNs: progress.simulatedNs, ...nothingYet }, boards };
}

/** What a checkpoint brings along, a piece at a time. */
export async function storeHistory(
  journal: ClusterJournal,
  { boards, logs }: ClusterBeginning,
): Promise<void> {
  for (const [index, { console }] of boards.entries()) {
    for (const piece of console) await breathe(journal.boards[index]!.addConsole(piece));
  }
  for (const log of LOG_NAMES) {
    for (const piece of logs[log] ?? []) await breathe(journal.append(log, piece));
  }
}
