import AjvCompiler from '@fastify/ajv-compiler';
import { malformed } from '../lab/errors.js';
import type { Operation, Parameter, Schema } from './description.js';

const MAX_QUOTED_CHARACTERS = 60;

interface Violation {
  keyword: string;
  instancePath: string;
  message?: string;
  params: Record<string, unknown>;
  parentSchema: { properties?: object; examples?: unknown[] };
}

type Validate = ((value: unknown) => boolean) & { errors?: Violation[] | null };

/** Throws a 400 that names the place, or returns the value. */
export type Check = <Value>(value: Value) => Value;

const NOUNS = { body: 'field', query: 'query parameter', header: 'header' };

/** Compiles at the first use, so that start-up pays for none. Only text from a URL or header is coerced. */
export function checker(schema: Schema, part: keyof typeof NOUNS): Check {
  let validate: Validate | undefined;
  return (value) => {
    validate ??= compile(schema, part !== 'body');
    if (validate(value)) return value;
    throw malformed(explain(validate.errors![0]!, NOUNS[part]));
  };
}

export function parameterChecker({ parameters }: Operation, part: 'query' | 'header'): Check {
  const own = parameters.filter((parameter) => parameter.in === part);
  const nameOf = ({ name }: Parameter): string => (part === 'header' ? name.toLowerCase() : name);
  const schema = {
    type: 'object',
    additionalProperties: part === 'header',
    required: own.filter((parameter) => parameter.required).map(nameOf),
    properties: Object.fromEntries(own.map((parameter) => [nameOf(parameter), parameter.schema])),
  };
  return checker(schema, part);
}

const compilers = AjvCompiler();

function compile(schema: Schema, coerceTypes: boolean): Validate {
  const customOptions = { coerceTypes, removeAdditional: false, allowUnionTypes: true, verbose: true };
  return compilers({}, { customOptions })({ schema } as never) as unknown as Validate;
}

function explain({ keyword, instancePath, message, params, parentSchema }: Violation, noun: string): string {
  const path = instancePath
    .replace(/\/(\d+)/g, '[$1]')
    .replaceAll('/', '.')
    .slice(1);
  const inner = (name: unknown): string => quote(path ? `${path}.${name}` : String(name));
  const subject = path ? `The ${noun} ${quote(path)}` : 'The body';
  const known = Object.keys(parentSchema.properties ?? {}).join(', ');
  switch (keyword) {
    case 'additionalProperties':
      return `The ${noun} ${inner(params.additionalProperty)} is unknown. ${known ? `Use only: ${known}.` : 'Leave it out.'}`;
    case 'required':
      return `The ${noun} ${inner(params.missingProperty)} is missing. Add it.`;
    case 'enum':
      return `${subject} must be one of: ${(params.allowedValues as string[]).join(', ')}.`;
    case 'maximum':
      return `${subject} can be at most ${params.limit}.`;
    case 'maxLength':
      return `${subject} can have at most ${params.limit} characters.`;
    case 'maxItems':
      return `${subject} can have at most ${params.limit} items.`;
    case 'minProperties':
    case 'maxProperties':
      return known ? `${subject} needs exactly one of: ${known}.` : `${subject} ${message}.`;
    default: {
      const example = path && parentSchema.examples?.[0];
      return `${subject} ${message}${typeof example === 'string' && example ? `, like "${example}"` : ''}.`;
    }
  }
}

export function quote(text: string): string {
  return JSON.stringify(
    text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text,
  );
}
