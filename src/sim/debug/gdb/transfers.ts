/** The documents that GDB fetches in pieces with `qXfer`. */
import { IMAGE_PATH } from './image-file.js';
import { escapeBinary, Malformed, MAX_PACKET_BYTES, parseNumber } from './packets.js';
import { targetDescription } from './registers.js';
import type { Target } from './target.js';
import type { ThreadInfo } from './threads.js';

/** Each byte may need an escape. */
const MAX_PIECE_BYTES = MAX_PACKET_BYTES / 2 - 1;

/** @param request What follows `qXfer:`. */
export function serveTransfer(target: Target, request: string): string {
  const [object, operation, annex, range = ''] = request.split(':');
  const document = operation === 'read' ? documentOf(target, object, annex) : undefined;
  if (document === undefined) return '';
  const [offset, length] = range.split(',');
  const bytes = Buffer.from(document);
  const start = parseNumber(offset);
  const end = start + Math.min(parseNumber(length), MAX_PIECE_BYTES);
  return (end < bytes.length ? 'm' : 'l') + escapeBinary(bytes.subarray(start, end));
}

function documentOf(target: Target, object?: string, annex?: string): string | undefined {
  if (object === 'threads') return threadList(target.threads.all);
  if (object === 'exec-file' && target.timeline.board.image.format !== 'raw') return IMAGE_PATH;
  if (object !== 'features') return undefined;
  if (annex !== 'target.xml') throw new Malformed();
  return targetDescription(target.registerSet);
}

function threadList(threads: readonly ThreadInfo[]): string {
  const elements = threads.map(({ id, name, cpu, details }) => {
    const core = cpu === undefined ? '' : ` core="${cpu}"`;
    const named = name === null ? '' : ` name="${escapeXml(name)}"`;
    return `<thread id="${id.toString(16)}"${core}${named}>${escapeXml(details)}</thread>`;
  });
  return `<?xml version="1.0"?><threads>${elements.join('')}</threads>`;
}

/** Names are printable already, but for two code points that XML forbids. */
function escapeXml(text: string): string {
  return text
    .replace(/[\ufffe\uffff]/g, '?')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
