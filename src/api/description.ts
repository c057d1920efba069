import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packageFile } from '../package-file.js';
import type { operations, Right } from '../contract/types.js';

const DESCRIPTION_FILE = packageFile('openapi/openapi.yaml');
/** What the build has parsed, with the text that it parsed. */
const BUILT_FILE = packageFile('dist/bundles/description.json');
const METHODS = ['get', 'post', 'put', 'delete'] as const;

export type Schema = Record<string, unknown>;
type Content = Record<string, { schema: Schema }>;

export interface Parameter {
  name: string;
  in: 'path' | 'query' | 'header';
  required?: boolean;
  schema: Schema;
}

/** One operation of the description, with every reference replaced by its target. */
export interface Operation {
  operationId: keyof operations;
  method: (typeof METHODS)[number];
  path: string;
  parameters: Parameter[];
  security?: { token: Right[] }[];
  /** It changes nothing that its path names, so the caller need not own that. */
  'x-any-owner'?: boolean;
  requestBody?: { content: Content };
  responses: Record<string, { content?: Content }>;
}

type PathItem = Partial<Record<Operation['method'], Operation>> & { parameters?: Parameter[] };

export interface Description {
  document: object;
  operations: Operation[];
  schemas: Record<string, Schema>;
}

export function loadDescription(): Description {
  const document = readDocument();
  const { paths, components } = inline(document, document) as {
    paths: Record<string, PathItem>;
    components: { schemas: Record<string, Schema> };
  };
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    METHODS.flatMap((method) => {
      const operation = item[method];
      if (!operation) return [];
      return {
        ...operation,
        method,
        path,
        parameters: [...(item.parameters ?? []), ...(operation.parameters ?? [])],
      };
    }),
  );
  return { document, operations, schemas: components.schemas };
}

/** Parsing the YAML would be most of the service's start-up. */
function readDocument(): Schema {
  const source = readFileSync(DESCRIPTION_FILE, 'utf8');
  const built = existsSync(BUILT_FILE) ? JSON.parse(readFileSync(BUILT_FILE, 'utf8')) : undefined;
  return built?.source === source ? built.document : parse(source, { merge: true, maxAliasCount: -1 });
}

/** The description has only local references, and no cycles. */
function inline(node: unknown, document: Schema): unknown {
  if (Array.isArray(node)) return node.map((item) => inline(item, document));
  if (typeof node !== 'object' || node === null) return node;
  const { $ref, ...rest } = node as Schema;
  const steps = typeof $ref === 'string' ? $ref.split('/').slice(1) : undefined;
  const target =
    steps &&
    inline(
      steps.reduce((parent, step) => parent[step] as Schema, document),
      document,
    );
  const own = Object.entries(rest).map(([key, value]) => [key, inline(value, document)]);
  return { ...(target as Schema | undefined), ...Object.fromEntries(own) };
}
