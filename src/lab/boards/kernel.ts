/** Questions about a board's kernel, which its worker answers. */
import type { Page, PageQuery } from '../../contract/types.js';
import type { Board } from '../../sim/board.js';
import {
  OBJECT_CLASSES,
  type KernelSummary,
  type ObjectClass,
  type ObjectView,
  type TaskView,
} from '../../sim/debug/kernel-view.js';
import { BadInput } from '../../sim/errors.js';
import type { NetworkStatistics } from '../../sim/net/stack/statistics.js';
import { LabError } from '../errors.js';

const DEFAULT_ITEMS = 100;

export type KernelQuestion =
  { about: 'summary' } | { about: 'network' } | ({ about: 'tasks' | ObjectClass } & PageQuery);

export type KernelAnswer = KernelSummary | NetworkStatistics | Page<TaskView | ObjectView>;

const inPath = (objectClass: string): string =>
  objectClass.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** The class with this name in a path, such as `message-queues`. */
export function objectClassNamed(name: string): ObjectClass {
  const objectClass = OBJECT_CLASSES.find((candidate) => inPath(candidate) === name);
  if (objectClass) return objectClass;
  const names = ['tasks', ...OBJECT_CLASSES.map(inPath)].join(', ');
  throw new LabError(404, `A kernel has no class ${JSON.stringify(name)}. Choose one of ${names}.`);
}

function networkOf({ executive }: Board): NetworkStatistics {
  if (executive) return executive.network.statistics();
  throw new BadInput(
    "Only the built-in executive's network can be read. For another stack, use its own reports or the cluster's pcap file.",
  );
}

/** A page's cursor is the last id in it, so objects that come and go do not shift later pages. */
export function askKernel(board: Board, question: KernelQuestion): KernelAnswer {
  if (question.about === 'network') return networkOf(board);
  const kernel = board.kernel();
  if (!kernel) {
    throw new BadInput(
      'The image has no kernel that can be read. Use real RTEMS with its debug information, or the built-in executive.',
    );
  }
  if (question.about === 'summary') return kernel.summary();
  const { about, limit = DEFAULT_ITEMS, cursor } = question;
  const all = about === 'tasks' ? kernel.tasks() : kernel.objects(about);
  const later = all.filter(({ id }) => cursor === undefined || Number(id) > Number(cursor));
  const items = later.slice(0, limit);
  return { items, next: later.length > limit ? String(Number(items.at(-1)!.id)) : null };
}
