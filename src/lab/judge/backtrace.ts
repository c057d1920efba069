import type { Frame } from '../../sim/types.js';

/** One line a frame, much as GDB prints them. */
export function formatBacktrace(frames: readonly Frame[], limit = Infinity): string[] {
  const lines = frames.slice(0, limit).map((frame, index) => {
    const line = frame.line === null ? '' : `:${frame.line}`;
    const place = frame.file === null ? '' : ` at ${frame.file}${line}`;
    const inlined = frame.inlined ? ' (inlined)' : '';
    return `#${String(index).padEnd(2)} ${frame.pc} in ${frame.function ?? '??'}${place}${inlined}`;
  });
  return frames.length > limit ? [...lines, `and ${frames.length - limit} more`] : lines;
}
