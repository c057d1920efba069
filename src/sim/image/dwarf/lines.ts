/** A unit's line number program (DWARF 5, section 6.2). */
import { posix } from 'node:path';
import { DW_AT, DW_LNCT, DW_LNE, DW_LNS } from './constants.js';
import type { Cursor } from './cursor.js';
import { directString, type Encoding, readAttribute } from './forms.js';
import { isDiscarded } from './ranges.js';
import type { Unit } from './unit.js';

/** The source line of the code from `start` up to `end`. */
export interface LineRow {
  readonly start: number;
  readonly end: number;
  readonly file: number;
  readonly line: number;
}

interface PathEntry {
  path: string;
  directory: number;
}

const LAST_OPCODE = 255;
const MAX_PATHS = 65_536;

export class LineTable {
  private readonly program: Cursor;
  private readonly instructionBytes: number;
  private readonly lineBase: number;
  private readonly lineRange: number;
  private readonly opcodeBase: number;
  private readonly operandCounts: Uint8Array;
  private readonly directories: PathEntry[];
  private readonly files: PathEntry[];
  private decoded?: LineRow[];

  /** Undefined for a unit without one. */
  static of(unit: Unit): LineTable | undefined {
    const offset = unit.root.number(DW_AT.stmt_list);
    return offset === undefined ? undefined : new LineTable(unit, offset);
  }

  private constructor(
    private readonly unit: Unit,
    offset: number,
  ) {
    const { body, offsetBytes } = unit.sections.open('.debug_line', offset).lengthPrefixed();
    const version = body.unsigned(2);
    if (version >= 5) body.skip(2); // address_size, segment_selector_size
    const headerBytes = body.unsigned(offsetBytes);
    this.program = body.at(body.offset + headerBytes);
    this.instructionBytes = body.u8();
    if (version >= 4) body.skip(1); // maximum_operations_per_instruction
    body.skip(1); // default_is_stmt
    this.lineBase = (body.u8() << 24) >> 24;
    this.lineRange = body.u8() || unit.sections.fail('a line range is 0');
    this.opcodeBase = body.u8();
    this.operandCounts = body.block(this.opcodeBase - 1);

    if (version >= 5) {
      const encoding = { version, offsetBytes, addressBytes: unit.addressBytes };
      this.directories = readPaths(body, encoding);
      this.files = readPaths(body, encoding);
    } else {
      // Before version 5, item 0 of each list is implied.
      this.directories = readOldPaths(body, unit.root.string(DW_AT.comp_dir) ?? '', false);
      this.files = readOldPaths(body, '', true);
    }
  }

  get rows(): readonly LineRow[] {
    return (this.decoded ??= this.run());
  }

  rowAt(address: number): LineRow | undefined {
    this.unit.sections.spend(this.rows.length >> 4);
    return this.rows.find(({ start, end }) => address >= start && address < end);
  }

  /** A file's path, from the directory in which it was compiled. */
  path(index: number): string | undefined {
    const file = this.files[index];
    if (!file?.path) return undefined;
    const parents = file.directory === 0 ? [0] : [file.directory, 0];
    let { path } = file;
    for (const parent of parents) {
      if (!isAbsolute(path)) path = posix.join(this.directories[parent]?.path ?? '', path);
    }
    return posix.normalize(path);
  }

  private run(): LineRow[] {
    const cursor = this.program.at(this.program.offset);
    const rows: LineRow[] = [];
    let state = { address: 0, file: 1, line: 1 };
    let previous: typeof state | undefined;
    let discarded = false;

    const addRow = (): void => {
      if (!previous) discarded = isDiscarded(this.unit, state.address);
      else if (!discarded && state.address > previous.address) {
        const { address: start, file, line } = previous;
        rows.push(cursor.sections.keep({ start, end: state.address, file, line }));
      }
      previous = { ...state };
    };
    const advance = (opcode: number): void => {
      state.address += Math.floor((opcode - this.opcodeBase) / this.lineRange) * this.instructionBytes;
    };
    const runExtended = (): void => {
      const length = cursor.uleb();
      const operation = cursor.at(cursor.skip(length));
      const opcode = operation.u8();
      if (opcode === DW_LNE.set_address) state.address = operation.unsigned(length - 1);
      if (opcode !== DW_LNE.end_sequence) return;
      addRow();
      state = { address: 0, file: 1, line: 1 };
      previous = undefined;
    };

    while (!cursor.done) {
      const opcode = cursor.u8();
      if (opcode >= this.opcodeBase) {
        advance(opcode);
        state.line += this.lineBase + ((opcode - this.opcodeBase) % this.lineRange);
        addRow();
        continue;
      }
      switch (opcode) {
        case DW_LNS.extended:
          runExtended();
          break;
        case DW_LNS.copy:
          addRow();
          break;
        case DW_LNS.advance_pc:
          state.address += cursor.uleb() * this.instructionBytes;
          break;
        case DW_LNS.advance_line:
          state.line += cursor.sleb();
          break;
        case DW_LNS.set_file:
          state.file = cursor.uleb();
          break;
        case DW_LNS.const_add_pc:
          advance(LAST_OPCODE);
          break;
        case DW_LNS.fixed_advance_pc:
          state.address += cursor.unsigned(2);
          break;
        default:
          for (let count = this.operandCounts[opcode - 1]!; count > 0; count--) cursor.uleb();
      }
    }
    return rows;
  }
}

/** Cross compilers run on Windows too. */
function isAbsolute(path: string): boolean {
  return /^([a-z]:)?[/\\]/i.test(path);
}

function readPaths(cursor: Cursor, encoding: Encoding): PathEntry[] {
  const fields = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const count = cursor.uleb();
  if (count > MAX_PATHS) cursor.sections.fail(`a unit has ${count} files`);
  cursor.sections.spend(count * fields.length);
  return Array.from({ length: count }, () => {
    const entry = { path: '', directory: 0 };
    for (const { content, form } of fields) {
      const attribute = readAttribute(cursor, form, encoding);
      if (content === DW_LNCT.path) entry.path = directString(attribute, cursor) ?? '';
      if (content === DW_LNCT.directory_index && typeof attribute.value === 'number')
        entry.directory = attribute.value;
    }
    return cursor.sections.keep(entry);
  });
}

function readOldPaths(cursor: Cursor, first: string, areFiles: boolean): PathEntry[] {
  const entries = [{ path: first, directory: 0 }];
  for (let path = cursor.string(); path !== ''; path = cursor.string()) {
    entries.push(cursor.sections.keep({ path, directory: areFiles ? cursor.uleb() : 0 }));
    if (!areFiles) continue;
    cursor.uleb(); // modification time
    cursor.uleb(); // size
  }
  return entries;
}
