import { quoted } from '../../sim/errors.js';
import { LabError } from '../errors.js';

/** A request names a board of a cluster by its id, its name, or its index from 0. */
export function indexOfBoard(
  boards: readonly { board?: string; name: string }[],
  given: string | number,
): number {
  const text = String(given).toLowerCase();
  const index =
    typeof given === 'number'
      ? -1
      : boards.findIndex(({ board, name }) => board === text || name.toLowerCase() === text);
  if (index >= 0) return index;
  if (/^\d+$/.test(text) && Number(text) < boards.length) return Number(text);
  const names = boards.map(({ name }) => name).join(', ');
  throw new LabError(
    404,
    `The cluster has no board ${quoted(String(given))}. Give a board's id, or one of: ${names}.`,
  );
}
