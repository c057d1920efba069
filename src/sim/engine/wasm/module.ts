/** Assembles functions into a WebAssembly module. It imports `env.memory` and `env.table`. */
import { ByteWriter, TYPE_CODE, type ValueType } from './encoding.js';

export interface Signature {
  readonly params: readonly ValueType[];
  readonly result: ValueType;
}

export interface FunctionBody {
  readonly signature: Signature;
  /** The declarations of the locals, then the code. */
  readonly bytes: ByteWriter;
  /** Offsets in `bytes` of the conditional branches whose condition is seldom true. */
  readonly unlikely: readonly number[];
}

export interface ModuleParts {
  /** The signatures of indirect calls, by type index. */
  readonly indirect: readonly Signature[];
  /** Functions, in the order of their indices. V8 compiles a wrapper for each, which takes longer than a small region. */
  readonly imports?: Readonly<Record<string, Signature>>;
  /** These follow the imports, and each is exported by its name. */
  readonly functions: Readonly<Record<string, FunctionBody>>;
}

const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00];
const Section = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;
const FUNCREF = 0x70;
const ANY_SIZE = [0x00, 0x00];
/** From 0 to 65,536 pages. */
const ANY_SHARED_MEMORY = [0x03, 0x00, 0x80, 0x80, 0x04];
const HINT_UNLIKELY = [0x01, 0x00];

export function encodeModule({ indirect, imports = {}, functions }: ModuleParts): Uint8Array<ArrayBuffer> {
  const importNames = Object.keys(imports);
  const bodies = Object.values(functions);
  const module = new ByteWriter();
  const section = (id: number, write: (out: ByteWriter) => void): void => {
    const content = new ByteWriter();
    write(content);
    module.byte(id);
    module.sized(content);
  };

  module.bytes(MAGIC_AND_VERSION);
  section(Section.type, (out) => {
    const signatures = [...indirect, ...Object.values(imports), ...bodies.map((body) => body.signature)];
    out.vector(signatures, ({ params, result }) => {
      out.byte(FUNCTION_TYPE);
      out.vector(params, (type) => out.byte(TYPE_CODE[type]));
      out.vector([result], (type) => out.byte(TYPE_CODE[type]));
    });
  });
  section(Section.import, (out) => {
    const entries = importNames.map((name, index): [string, number[]] => [
      name,
      [Kind.function, indirect.length + index],
    ]);
    entries.push(['memory', [Kind.memory, ...ANY_SHARED_MEMORY]]);
    entries.push(['table', [Kind.table, FUNCREF, ...ANY_SIZE]]);
    out.vector(entries, ([name, description]) => {
      out.name('env');
      out.name(name);
      out.bytes(description);
    });
  });
  section(Section.function, (out) =>
    out.vector(bodies, (_, i) => out.unsigned(indirect.length + importNames.length + i)),
  );
  section(Section.export, (out) => {
    out.vector(Object.keys(functions), (name, i) => {
      out.name(name);
      out.byte(Kind.function);
      out.unsigned(importNames.length + i);
    });
  });
  section(Section.custom, (out) => {
    out.name('metadata.code.branch_hint');
    out.vector(bodies, (body, i) => {
      out.unsigned(importNames.length + i);
      out.vector(body.unlikely, (offset) => {
        out.unsigned(offset);
        out.bytes(HINT_UNLIKELY);
      });
    });
  });
  section(Section.code, (out) => out.vector(bodies, (body) => out.sized(body.bytes)));
  return module.view();
}
