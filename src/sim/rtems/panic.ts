/** Recovers what `rtems_panic()` said. */
import type { Inspection } from '../debug/inspection.js';
import { type CallFrame, STACK } from '../debug/unwind.js';
import { printk } from './printk.js';
import { rtemsVersion } from './termination.js';

/** Where a frame has room for its callee's six register arguments, by word size. */
const ARGUMENT_AREA = { 4: 68, 8: 128 };
const REGISTER_ARGUMENTS = 6;
/** The compiler may reuse some argument registers after it has stored them. */
const ENOUGH_MATCHES = 3;
const SHORTEST_TELLING_PREFIX = 4;
const OLD_PANIC_MARK = 'fatal error, exiting';

/** From RTEMS 5 on, the fatal code is the address of the format. The arguments are still on the stack. */
export function panicText(guest: Inspection, frames: readonly CallFrame[], code: bigint): string | undefined {
  const format = guest.memory.string(Number(code));
  if (format === undefined || !format.includes('%')) return format;
  const address = findArguments(guest, frames, code);
  return address === undefined
    ? (printedLine(guest, format) ?? format)
    : printk(guest.memory, format, address);
}

/** A variadic function stores its argument registers in its caller's frame, next to any further arguments. */
function findArguments(
  { view, memory }: Inspection,
  frames: readonly CallFrame[],
  format: bigint,
): number | undefined {
  for (const { window } of frames) {
    if (window?.ins[0] !== format) continue;
    const address =
      Number(window.ins[STACK]) + view.stackBias + ARGUMENT_AREA[view.wordBytes] + view.wordBytes;
    const stored = memory.words(address, REGISTER_ARGUMENTS - 1) ?? [];
    const matches = stored.filter((value, index) => value === window.ins[index + 1]);
    if (matches.length >= ENOUGH_MATCHES) return address;
  }
  return undefined;
}

function printedLine({ consoleText }: Inspection, format: string): string | undefined {
  const prefix = format.slice(0, format.indexOf('%')).trimStart();
  const start = prefix.length < SHORTEST_TELLING_PREFIX ? -1 : consoleText.lastIndexOf(prefix);
  if (start < 0) return undefined;
  return prefix + consoleText.slice(start + prefix.length).split('\n', 1)[0];
}

/**
 * 4.11's `rtems_panic()` prints its text and a fixed line, and then calls `_exit(errno)`. The status may
 * well be 0. Undefined for an ordinary exit.
 */
export function panicBeforeExit(guest: Inspection): string | undefined {
  const { image, memory, view } = guest;
  const tail = Buffer.from(view.consoleTail.buffer, view.consoleTail.byteOffset, view.consoleTail.length);
  if (!tail.includes(OLD_PANIC_MARK) || (rtemsVersion(guest) ?? 4) !== 4) return undefined;
  if (image.hasSymbols) {
    const counter = image.symbols.byName('rtems_panic_in_progress');
    if (!counter || !memory.u32(counter.address)) return undefined;
  }
  const lines = guest.consoleText.split('\n').filter((line) => line !== '');
  const mark = lines.findLastIndex((line) => line.replace(/^\[\d+\] /, '') === OLD_PANIC_MARK);
  return mark < 0 ? undefined : (lines[mark - 1] ?? '');
}
