/** A cluster's checkpoint is its boards' entries, and one more for all that lies between them. */
import { LOG_NAMES, type LogName } from '../../store/clusters.js';
import { MAX_BLOB_BYTES } from '../checkpoints/blobs.js';
import type { Checkpoints, Draft, Label } from '../checkpoints/checkpoints.js';
import type { Manifest } from '../checkpoints/manifest.js';
import { pageHashes } from '../checkpoints/pages.js';
import type { Context } from '../context.js';
import type { ClusterJournal } from './cluster-journal.js';
import type { ClusterSeat } from './cluster-seat.js';

export async function draftCluster(
  { store }: Context,
  checkpoints: Checkpoints,
  journal: ClusterJournal,
  { own }: ClusterSeat,
  label: Label,
): Promise<Draft> {
  const { id } = journal.view;
  const { state, pages, boards, logs: lengths, lines } = await own.call('captureCluster', own.storedPages);
  // Taken now, because a cluster that runs on adds to them.
  const records = journal.boards.map(({ record }) => record);
  const drafts: Draft[] = [];
  for (const [index, capture] of boards.entries())
    drafts.push(await checkpoints.draft(records[index]!, capture, label));

  function* piecesOf(log: LogName): Generator<Uint8Array> {
    for (let start = 0; start < lengths[log]; start += MAX_BLOB_BYTES) {
      yield store.clusterHistory.read(id, log, start, Math.min(lengths[log], start + MAX_BLOB_BYTES));
    }
  }
  let storedBytes = await checkpoints.addBlobs(pages);
  const logs = {} as Record<LogName, string[]>;
  for (const log of LOG_NAMES) {
    const added = await checkpoints.addPieces(piecesOf(log));
    logs[log] = added.hashes;
    storedBytes += added.storedBytes;
  }
  own.storedPages = [state, ...boards.map((board) => board.state)].flatMap(pageHashes);

  const sum = (field: 'instructions' | 'storedBytes'): number =>
    drafts.reduce((total, { view }) => total + view[field], 0);
  const [first] = drafts as [Draft];
  return {
    view: {
      ...first.view,
      board: null,
      cluster: id,
      boardCount: boards.length,
      instructions: sum('instructions'),
      simulatedNs: state.simulatedNs,
      consoleBytes: lengths.console,
      storedBytes: storedBytes + sum('storedBytes'),
    },
    manifest: {
      ...first.manifest,
      boards: drafts.flatMap(({ manifest }) => manifest.boards) as Manifest['boards'],
      cluster: { state, logs, lines },
    },
  };
}
