const DISK_FULL_CODES = [
  'ENOSPC',
  'EDQUOT',
  'EFBIG',
  'SQLITE_FULL',
  'SQLITE_IOERR_WRITE',
  'SQLITE_IOERR_SHMSIZE',
];

/** A refusal. `status` is its HTTP status, and the message names the cause and the remedy. */
export class LabError extends Error {
  override readonly name = 'LabError';

  constructor(
    readonly status: number,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

export const malformed = (message: string): LabError => new LabError(400, message);
export const forbidden = (message: string): LabError => new LabError(403, message);
export const conflict = (message: string): LabError => new LabError(409, message);
export const tooLarge = (message: string): LabError => new LabError(413, message);
export const unusable = (message: string): LabError => new LabError(422, message);
export const tooMany = (message: string, retryAfterSeconds?: number): LabError =>
  new LabError(429, message, retryAfterSeconds);
export const unavailable = (message: string): LabError => new LabError(503, message);

export function shuttingDown(): LabError {
  return unavailable('The service is shutting down. Try again when it is back.');
}

/** Gives the value, or refuses with 404. `kind` is as in the route: `board`, `fatal-error`. */
export function found<Value>(value: Value | undefined, kind: string, id: string): Value {
  if (value !== undefined) return value;
  throw new LabError(404, `There is no ${kind} ${JSON.stringify(id)}. GET /v1/${kind}s lists them.`);
}

export function diskFull(): LabError {
  return new LabError(
    507,
    "The service's disk is full. Delete what you no longer need, or tell its operator.",
  );
}

export function isDiskFull(error: unknown): boolean {
  return DISK_FULL_CODES.includes((error as { code?: string } | undefined)?.code ?? '');
}

export function messageOf(error: unknown): string {
  // SQLite's words for a quota or a limit on file size are "disk I/O error".
  if (isDiskFull(error)) return 'the disk is full, or cannot be written';
  return error instanceof Error ? error.message : String(error);
}
