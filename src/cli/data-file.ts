/** The one reader of the JSON and YAML files that users type. Its refusals give the line and column. */
import * as v from 'valibot';
import { type Alias, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import type { Pair, Scalar } from 'yaml';
import { describeIssue, type FieldPath, placeOf } from '../sim/errors.js';
import { MiB } from '../sim/units.js';
import { readText } from './files.js';
import { UsageError } from './main.js';

const MAX_DEPTH = 32;
/** These two count what aliases expand to. */
const MAX_VALUES = 200_000;
const MAX_CHARACTERS = 16 * MiB;
const FOREIGN_COMMENT = /(^|\s)\/[/*]/;
const MERGE_KEY = '<<';
/** YAML 1.2 dropped the underscores that manuals and programs put into long numbers. */
const INTEGER = /^(0x[0-9a-f]+(_[0-9a-f]+)*|\d+(_\d+)*)$/i;

export interface DataFile {
  readonly value: unknown;
  /** Gives the value as the schema has it, or refuses it. `hint` follows the cause. */
  check<Output>(schema: v.GenericSchema<unknown, Output>, hint?: string): Output;
  /** An error about a field, placed at it or at the nearest parent that the file has. */
  refusal(field: FieldPath, cause: string): UsageError;
}

export function readDataFile(path: string): DataFile {
  return parseDataFile(path, readText(path));
}

/** JSON is YAML, so one parser serves whatever the file is called. */
export function parseDataFile(name: string, text: string): DataFile {
  const lineCounter = new LineCounter();
  const errorAt = (offset: number, message: string): UsageError => {
    const { line, col } = lineCounter.linePos(offset);
    return new UsageError(`${name}:${line}:${col}: ${message}`);
  };
  // The parser's own search for repeated keys takes quadratic time.
  const options = {
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
    merge: false,
    resolveKnownTags: false,
  };
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), options);
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const cause = fault.code === 'MULTIPLE_DOCS' ? 'A second document starts here' : fault.message;
    const hint = FOREIGN_COMMENT.test(text) ? ' A comment starts with #.' : '';
    throw errorAt(fault.pos[0], `This is not JSON or YAML as flatsat reads it. ${cause}.${hint}`);
  }
  if (!document.contents) throw new UsageError(`${name} is empty. Is it the right file?`);

  const expansion = new Expansion(errorAt);
  const value = expansion.valueOf(document.contents, []);
  const refusal = (field: FieldPath, cause: string): UsageError =>
    errorAt(expansion.offsetOf(field), field.length > 0 ? `At ${placeOf(field)}: ${cause}` : cause);
  return {
    value,
    refusal,
    check(schema, hint) {
      const result = v.safeParse(schema, value);
      if (result.success) return result.output;
      if (Array.isArray(value) && schema.type === 'strict_object')
        throw refusal([], 'This file is a list, and a mapping is needed. Is it the right file?');
      const { field, cause } = describeIssue(result.issues);
      throw refusal(field, hint ? `${cause} ${hint}` : cause);
    },
  };
}

/** Turns a document into plain data, within bounds, and notes where each field stands. */
class Expansion {
  private readonly offsets = new Map<string, number>();
  private readonly anchors = new Map<string, Node>();
  private readonly targets = new Map<Alias, Node>();
  private readonly seen = new Set<Node>();
  private values = 0;
  private characters = 0;

  constructor(private readonly errorAt: (offset: number, message: string) => UsageError) {}

  offsetOf(field: FieldPath): number {
    const offset = this.offsets.get(JSON.stringify(field));
    return offset ?? (field.length > 0 ? this.offsetOf(field.slice(0, -1)) : 0);
  }

  valueOf(node: Node | null, field: FieldPath, depth = 0): unknown {
    if (!node) return null;
    if (depth > MAX_DEPTH)
      throw this.error(node, `Values nest more than ${MAX_DEPTH} deep here. Flatten them.`);
    if (++this.values > MAX_VALUES || this.characters > MAX_CHARACTERS) {
      const limit = `${MAX_VALUES} values or ${MAX_CHARACTERS / MiB} MiB of text`;
      throw this.error(node, `With its aliases expanded, the file has more than ${limit}. Make it smaller.`);
    }
    if (isAlias(node)) return this.valueOf(this.targetOf(node), field, depth);
    // An anchor counts where it is written, and not again where an alias repeats it.
    if (node.anchor && !this.seen.has(node)) this.anchors.set(node.anchor, node);
    this.seen.add(node);
    if (isMap(node)) return this.objectOf(node.items as Pair<Node | null, Node | null>[], field, depth + 1);
    if (!isSeq(node)) return this.scalarOf(node);
    return (node.items as Node[]).map((item, index) =>
      this.valueOf(item, this.placed(field, index, item), depth + 1),
    );
  }

  private objectOf(pairs: Pair<Node | null, Node | null>[], field: FieldPath, depth: number): object {
    const merged: object[] = [];
    const own = new Map<string, unknown>();
    for (const { key, value } of pairs) {
      if (!isScalar(key)) throw this.error(key ?? value, 'A key must be a plain name.');
      const name = key.source ?? String(key.value);
      this.characters += name.length;
      if (own.has(name)) throw this.error(key, `${placeOf([name])} is given twice. Remove one.`);
      if (name !== MERGE_KEY || key.type !== 'PLAIN') {
        own.set(name, this.valueOf(value, this.placed(field, name, key), depth));
        continue;
      }
      for (const source of [this.valueOf(value, field, depth)].flat()) {
        if (source?.constructor !== Object) throw this.error(key, 'Only mappings can be merged with <<.');
        merged.push(source);
      }
    }
    return Object.fromEntries([...merged.reverse().flatMap((source) => Object.entries(source)), ...own]);
  }

  /** An integer that a double cannot hold comes as a `0x…` string. */
  private scalarOf({ type, source = '', value, tag }: Scalar): unknown {
    this.characters += source.length;
    if (type !== 'PLAIN' || tag || !INTEGER.test(source)) return value;
    const integer = BigInt(source.replaceAll('_', ''));
    return integer <= Number.MAX_SAFE_INTEGER ? Number(integer) : `0x${integer.toString(16)}`;
  }

  private targetOf(alias: Alias): Node {
    const target = this.targets.get(alias) ?? this.anchors.get(alias.source);
    if (!target) throw this.error(alias, 'This alias has no anchor before it. Put text with * in quotes.');
    this.targets.set(alias, target);
    return target;
  }

  private placed(parent: FieldPath, step: string | number, node: Node): FieldPath {
    const field = [...parent, step];
    const key = JSON.stringify(field);
    this.characters += key.length;
    this.offsets.set(key, node.range?.[0] ?? 0);
    return field;
  }

  private error(node: Node | null, message: string): UsageError {
    return this.errorAt(node?.range?.[0] ?? 0, message);
  }
}
