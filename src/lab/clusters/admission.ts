/** What a run says about its cluster. */
import type { ClusterRequest, RunRequest } from '../../contract/types.js';
import type { Context } from '../context.js';
import { unusable } from '../errors.js';
import { boardOptions, definedOf } from '../options.js';
import { indexOfBoard } from './board-names.js';
import { type ClusterLoader, startingInputsOf } from './cluster-loader.js';
import { ClusterSeat } from './cluster-seat.js';
import { loadSpecOf, settingsOf } from './creation.js';

/** Undefined for the run of one board. */
export function clusterRequestOf({ store }: Context, request: RunRequest): ClusterRequest | undefined {
  const { cluster, checkpoint, name, pace, engine, limits } = request;
  const isOfCluster =
    checkpoint !== undefined && store.checkpoints.get(checkpoint)?.view.boardCount !== undefined;
  return cluster || isOfCluster
    ? { ...cluster, ...definedOf({ checkpoint, name, pace, engine, limits }) }
    : undefined;
}

/** Loads the cluster once, so that a mistake is a refusal and not a verdict. Gives its first board's particulars. */
export async function tryCluster(
  context: Context,
  loader: ClusterLoader,
  run: RunRequest,
  request: ClusterRequest,
): Promise<{ image: string; machine: string }> {
  const { readfile, stimuli } = run;
  const [misplaced] = Object.keys({ ...boardOptions(run), ...definedOf({ readfile, stimuli }) });
  if (misplaced)
    throw unusable(`The run of a cluster takes no "${misplaced}". Put it inside "cluster", or leave it out.`);
  const beginning = await loader.beginning(request);
  const starting = startingInputsOf(request, beginning.boards.length);
  const seat = await ClusterSeat.take(context, loadSpecOf(beginning, settingsOf(request)));
  try {
    for (const input of starting.cluster) await seat.own.call('applyToCluster', input);
  } finally {
    seat.leave();
  }
  const { config, boards } = seat.loaded;
  for (const { board } of request.forwards ?? []) indexOfBoard(config.boards, board);
  if (run.script && config.boards[0]!.background) {
    throw unusable(
      'A script talks to the first board, so that one cannot be in the background. Put another first.',
    );
  }
  return { image: beginning.boards[0]!.image.id, machine: boards[0]!.config.machine };
}
