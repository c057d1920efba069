/** A part on a board. Nothing that the part does wrong gets past this class. */
import * as v from 'valibot';
import { BUS_ERROR, type AccessSize, type Device } from '../engine/device.js';
import { loadState, saveState, type SavedState, type StateFormat } from '../engine/saved-state.js';
import { BadInput, describeIssue, placeOf } from '../errors.js';
import { hex } from '../hex.js';
import type { DeviceView } from '../types.js';
import { validate } from './fields.js';
import { currentCall, hostOf, type Surroundings } from './host.js';
import type { Host, Part } from './interface.js';
import type { PlannedPart } from './plan.js';

/** Between gem5's numbers and those that are set aside for plug-ins are flatsat's own. */
const OWN_NUMBERS = { first: 0x100, last: 0x17f };
const LAST_NUMBER = 0x1ff;

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

function isJson(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object') return typeof value === 'string' || typeof value === 'boolean';
  if (value === null) return true;
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.values(value).every(isJson);
}

export class AttachedPart {
  readonly part: Part;
  private readonly host: Host;

  constructor(
    readonly plan: PlannedPart,
    private readonly board: Surroundings,
    raise: () => void,
  ) {
    const { name, type, options, base, size } = plan;
    const host = (this.host = hostOf(board, name, raise));
    const emit: Host['emit'] = (event, data = {}) => {
      if (typeof event !== 'string' || !isJson(data)) throw new TypeError('emit takes a type and JSON data');
      host.emit(event, data);
    };
    try {
      this.part = type.create({ ...host, emit }, options);
      this.requireJsonState();
    } catch (error) {
      throw new BadInput(`${name} could not be created: ${messageOf(error)}`);
    }
    if (base !== undefined) board.system.bus.attach({ base, size }, this.busDevice());
    for (const number of Object.keys(this.part.instructions ?? {})) this.addInstruction(Number(number));
  }

  get view(): DeviceView {
    const { name, kind = '', base, size, irq } = this.plan;
    const registers = Object.entries(this.part.registers ?? {}).map(([register, each]) => [
      register,
      hex(BigInt.asUintN(each.bits, each.get()), Math.ceil(each.bits / 4)),
    ]);
    return {
      name,
      kind,
      ...(base !== undefined && { base: hex(base), size }),
      ...(irq !== undefined && { irq }),
      registers: Object.fromEntries(registers),
    };
  }

  /** An exception halts the board, which leaves a record and a checkpoint like any other failure. */
  use<Result>(work: (part: Part) => Result): Result | undefined {
    try {
      return work(this.part);
    } catch (error) {
      this.host.halt(`${this.plan.name} failed: ${messageOf(error)}`);
      return undefined;
    }
  }

  save(): SavedState {
    this.requireJsonState();
    return saveState(this.format, this.part.state);
  }

  load(saved: unknown): void {
    const { name, type, options } = this.plan;
    const value = loadState(`parts.${name}`, this.format, saved);
    const result = type.state ? validate(type.state(options), value) : { value: structuredClone(value) };
    if (result.issues) {
      const { field, cause } = describeIssue(result.issues);
      const place = placeOf(['parts', name, ...field]);
      throw new BadInput(`The checkpoint is damaged at ${place}: ${cause} Export it again.`);
    }
    this.part.state = result.value;
  }

  private get format(): StateFormat<unknown> {
    return { version: this.plan.type.stateVersion ?? 1, fields: v.unknown() };
  }

  private requireJsonState(): void {
    if (isJson(this.part.state)) return;
    throw new BadInput(
      `The state of ${this.plan.name} must be JSON data, with no undefined, bigint, Map or typed array in it.`,
    );
  }

  private addInstruction(number: number): void {
    const { pseudoInstructions } = this.board.system;
    const isOwn = number >= OWN_NUMBERS.first && number <= OWN_NUMBERS.last;
    if (!(number >= 0 && number <= LAST_NUMBER) || isOwn || pseudoInstructions.has(number)) {
      const free = `${hex(OWN_NUMBERS.last + 1, 1)} to ${hex(LAST_NUMBER, 1)}`;
      throw new BadInput(
        `${this.plan.name} cannot have the pseudo-instruction ${hex(number, 1)}. Choose a free one from ${free}.`,
      );
    }
    pseudoInstructions.set(number, () =>
      this.use((part) => part.instructions![number]!(currentCall(this.board))),
    );
  }

  private busDevice(): Device {
    const refused = (work: (part: Part) => unknown): typeof BUS_ERROR | void =>
      this.use(work) === 'busError' ? BUS_ERROR : undefined;
    const { part } = this;
    return {
      state: null,
      read: (offset, size: AccessSize) => {
        const value = this.use(() => (part.read ? part.read(offset, size) : 'busError'));
        return value === 'busError' ? BUS_ERROR : (Number(value) >>> 0) % 2 ** (8 * size);
      },
      write: (offset, size, value) =>
        refused(() => (part.write ? part.write(offset, size, value) : 'busError')),
      ...(part.readDoubleword && {
        readDoubleword: (offset) => {
          const value = this.use(() => {
            const read = part.readDoubleword!(offset);
            return read === 'busError' ? read : BigInt.asUintN(64, BigInt(read));
          });
          return value === 'busError' ? BUS_ERROR : (value ?? 0n);
        },
      }),
      ...(part.writeDoubleword && {
        writeDoubleword: (offset, value) => refused(() => part.writeDoubleword!(offset, value)),
      }),
    };
  }
}
