/** Input that the simulator refuses. The message names the cause and the remedy, and is shown to the user. */
export class BadInput extends Error {
  override readonly name = 'BadInput';
}

/** The keys and indices that lead to a field of a request or a file. */
export type FieldPath = readonly (string | number)[];

const MAX_QUOTED_CHARACTERS = 60;
const MAX_MESSAGE_CHARACTERS = 300;

export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, MAX_QUOTED_CHARACTERS));
}

/** As in `devices.pps.irq` and `steps[2].send`. */
export function placeOf(field: FieldPath): string {
  const steps = field.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return `.${/^[\w-]{1,60}$/.test(step) ? step : quoted(step)}`;
  });
  return steps.join('').replace(/^\./, '');
}

/** Bad input with a place, which the reader of a file can turn into a line. */
export class BadField extends BadInput {
  constructor(
    readonly field: FieldPath,
    readonly reason: string,
  ) {
    super(field.length > 0 ? `At ${placeOf(field)}: ${reason}` : reason);
  }
}

/** The same error, about something that lies at `field`. */
export function placed(field: FieldPath, error: Error): BadField {
  return error instanceof BadField
    ? new BadField([...field, ...error.field], error.reason)
    : new BadField(field, error.message);
}

/** A Standard Schema's issue. Valibot's have the further fields. */
export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: unknown })[] | undefined;
  readonly type?: string;
  readonly expected?: string | null;
  readonly received?: string;
}

const isUnknownKey = ({ type, expected }: Issue): boolean => type === 'strict_object' && expected === 'never';

/** The issue to mend first. A misspelt key is both unknown and missing, and the first is the better hint. */
export function describeIssue(issues: readonly Issue[]): { field: FieldPath; cause: string } {
  const issue = issues.find(isUnknownKey) ?? issues[0]!;
  const field = (issue.path ?? []).map((step) => {
    const key = typeof step === 'object' ? step.key : step;
    return typeof key === 'number' ? key : String(key);
  });
  if (isUnknownKey(issue)) {
    const remedy = issue.message.startsWith('Use only') ? issue.message : 'Check its spelling.';
    return { field, cause: `There is no such field. ${remedy}` };
  }
  if (issue.received === 'undefined') return { field, cause: 'This field is missing. Add it.' };
  const message = issue.message.slice(0, MAX_MESSAGE_CHARACTERS);
  return { field, cause: message.endsWith('.') ? message : `${message}.` };
}
