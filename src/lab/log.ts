/** The JSON log on standard error, from which secrets are cut whatever put them there. */
import pino from 'pino';
import { MiB } from '../sim/units.js';
import { SECRET_PATTERN } from './access/tokens.js';

/** Log lines are dropped, rather than the service held up, while this much waits for its reader. */
export const LOG_BACKLOG_BYTES = 8 * MiB;
/** A shorter one would match ordinary text. */
const MIN_SECRET_LENGTH = 6;
const CUT = '[secret]';

export function createLog(level: string, secrets: (string | undefined)[]): pino.Logger {
  const forms = secrets
    .filter((secret): secret is string => (secret?.length ?? 0) >= MIN_SECRET_LENGTH)
    .flatMap((secret) => [JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)]);
  const streamWrite = (line: string): string =>
    forms.reduce((text, form) => text.replaceAll(form, CUT), line.replace(SECRET_PATTERN, CUT));
  const destination = pino.destination({
    dest: process.stderr.fd,
    sync: false,
    maxLength: LOG_BACKLOG_BYTES,
  });
  // A log that cannot be written, as on a full disk, must not end the service.
  destination.on('error', () => {});
  return pino({ level, hooks: { streamWrite } }, destination);
}
