/** How a cluster ended, from how its boards did. */
import type { Stop } from '../../../contract/types.js';
import type { MemberConfig } from '../../../sim/cluster/config.js';
import { isFailure, type Judgement } from '../../judge/verdict.js';
import type { ClusterDriverOptions, ClusterEnd } from '../protocol.js';

export interface Fate {
  board: number;
  simulatedNs: number;
  stop: Stop;
  judgement: Judgement | null;
  /** False if the board was only stopped along with its cluster. */
  isOwn: boolean;
}

export const hasFailed = ({ judgement }: Fate): boolean => judgement !== null && isFailure(judgement.verdict);

/** `imposed` is a stop that no board caused: a limit of the whole cluster, or a request. */
export function endOf(
  boards: MemberConfig[],
  fates: Fate[],
  imposed: Stop | undefined,
  test: ClusterDriverOptions['test'],
): ClusterEnd {
  const named = ({ board }: Fate, text: string | null): string => `${boards[board]!.name}: ${text}`;
  const counted = fates
    .filter(({ isOwn, board }) => isOwn || (imposed && !boards[board]!.background))
    .sort((a, b) => a.simulatedNs - b.simulatedNs || a.board - b.board);

  const suspects = counted.filter(({ isOwn }) => !imposed || !isOwn);
  const culprit =
    suspects.find(hasFailed) ??
    suspects.find(({ stop }) => stop.reason !== 'exit') ??
    suspects.find(({ stop }) => stop.exitCode !== 0);
  const stop: Stop = imposed ?? { ...(culprit?.stop ?? { reason: 'exit', exitCode: 0 }) };
  if (!imposed && stop.message) stop.message = named(culprit!, stop.message);
  const board = imposed && imposed.reason !== 'limit' ? null : (culprit?.board ?? null);
  if (!test) return { stop, board, judgement: null };

  const worst = counted.find(hasFailed) ?? counted.find(({ judgement }) => judgement?.verdict !== 'passed');
  if (!worst?.judgement) return { stop, board, judgement: { verdict: 'passed', cause: null } };
  const { verdict, cause } = worst.judgement;
  if (verdict === 'cancelled') return { stop, board, judgement: worst.judgement };
  const isExcused = test.expectFailure && hasFailed(worst);
  return {
    stop,
    board,
    judgement: { verdict: isExcused ? 'expected-fail' : verdict, cause: named(worst, cause) },
  };
}
