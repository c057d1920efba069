/** A manager is one family of calls, with the state that only it knows. */
import type { ObjectClass, ObjectView } from '../debug/kernel-view.js';
import { loadState, saveState, type Field, type SavedState } from '../engine/saved-state.js';
import { hex } from '../hex.js';
import type { CallName, Family } from './abi/calls.js';
import { Api, Attribute, Search, Status } from './abi/constants.js';
import { damaged } from './core/fatal.js';
import type { Kernel } from './core/kernel.js';
import { kindFor, nameText, ObjectTable, tableField, type KernelObject } from './core/objects.js';
import type { ThreadQueue } from './core/thread-queues.js';
import type { Arguments } from './port.js';

/** Returns the C function's result. If it has made the caller wait, the result of the wait replaces that. */
export type Handler = (args: Arguments) => number | void;

export type Calls<F extends Family> = Readonly<Record<CallName<F>, Handler>>;

export interface Manager<F extends Family> {
  readonly calls: Calls<F>;
  save?(): SavedState;
  /** The core has been loaded already. `part` names the manager in errors. */
  load?(part: string, saved: unknown): void;
  /** For `host.schedule`. It runs outside any call, so it may wake threads only by `kernel.signal`. */
  onEvent?(): void;
}

/** Finds an object by name as the `ident` directives do. `local` are those of this node, in order of id. */
export function identify(
  { config, remote, space }: Kernel,
  kind: number,
  local: readonly KernelObject[],
  [name, node, out]: readonly [name: number, node: number, out: number],
): Status {
  if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
  if (name === 0) return Status.INVALID_NAME;
  const isHere = node === Search.LOCAL_NODE || node === config.node;
  const isAnyOther = node === Search.ALL_NODES || node === Search.OTHER_NODES;
  let id = isHere || node === Search.ALL_NODES ? local.find((object) => object.name === name)?.id : undefined;
  if (!id && !isHere && config.maximum_nodes > 0) {
    if (!isAnyOther && node > config.maximum_nodes) return Status.INVALID_NODE;
    id = remote.find(kind, name, isAnyOther ? 0 : node);
  }
  if (!id) return Status.INVALID_NAME;
  space.setU32(out, id);
  return Status.SUCCESSFUL;
}

/** On a single processor the attribute is ignored. */
export function isGlobal({ config }: Kernel, attributes: number): boolean {
  return config.maximum_nodes > 0 && (attributes & Attribute.GLOBAL) !== 0;
}

/** For a directive that works only on this node, and has not found the id there. */
export function notLocal({ remote }: Kernel, id: number): Status {
  return remote.knows(id) ? Status.ILLEGAL_ON_REMOTE_OBJECT : Status.INVALID_ID;
}

/** A manager of one class of the Classic API. */
export abstract class ObjectManager<T extends KernelObject> {
  readonly table: ObjectTable<T>;

  constructor(
    protected readonly kernel: Kernel,
    classNumber: number,
    readonly className: ObjectClass,
    private readonly field: Field<T>,
    /** Whether each object has a thread queue. */
    private readonly hasQueue = false,
  ) {
    this.table = new ObjectTable(kindFor(Api.CLASSIC, classNumber), kernel.blocks);
  }

  protected abstract details(object: T): ObjectView['details'];

  protected ownerOf?(object: T): number;

  views(): ObjectView[] {
    return this.table.all().map((object) => {
      const owner = this.ownerOf?.(object);
      return {
        id: hex(object.id),
        name: nameText(object.name),
        owner: owner ? hex(owner) : null,
        waiters: this.kernel.queues.get(object.id)?.waiters.map(({ id }) => hex(id)) ?? [],
        details: { ...this.details(object), ...(object.global && { global: true }) },
      };
    });
  }

  save(): SavedState {
    return saveState(
      { version: 1, fields: tableField(this.field) },
      this.table.save((object) => object),
    );
  }

  load(part: string, saved: unknown): void {
    this.table.load(
      loadState(part, { version: 1, fields: tableField(this.field) }, saved),
      (object) => object,
    );
    if (this.hasQueue && !this.table.all().every(({ id }) => this.kernel.queues.get(id))) {
      throw damaged(`${this.className} lack their queues`);
    }
  }

  /** The checks with which every `create` directive starts. */
  protected checkNew(name: number, out: number): Status {
    if (name === 0) return Status.INVALID_NAME;
    return this.kernel.space.holdsU32(out) ? Status.SUCCESSFUL : Status.INVALID_ADDRESS;
  }

  protected hasRoom(attributes = 0): boolean {
    return (!isGlobal(this.kernel, attributes) || this.kernel.remote.hasRoom) && this.table.hasRoom();
  }

  /** Adds an object, for which there must be room, and stores its id at `out`. */
  protected open(name: number, attributes: number, out: number, rest: Omit<T, keyof KernelObject>): T {
    const { kernel } = this;
    const object = this.table.add((id) => ({ id, name, global: isGlobal(kernel, attributes), ...rest }) as T);
    if (object.global) kernel.remote.opened(object);
    kernel.space.setU32(out, object.id);
    return object;
  }

  protected close(object: T): Status {
    const { queues, watchdogs, remote } = this.kernel;
    queues.close(object.id, Status.OBJECT_WAS_DELETED);
    watchdogs.remove(object.id);
    if (object.global) remote.closed(object);
    this.table.remove(object);
    return Status.SUCCESSFUL;
  }

  /** For a class whose objects are never global. */
  protected with(id: number, act: (object: T) => Status): Status {
    const object = this.table.get(id);
    return object ? act(object) : Status.INVALID_ID;
  }

  protected addressText(address: number): string {
    return hex(address, 2 * this.kernel.port.wordBytes);
  }

  protected queueOf({ id }: T): ThreadQueue {
    return this.kernel.queues.get(id)!;
  }

  protected ident(name: number, node: number, out: number): Status {
    this.kernel.charge(this.table.maximum);
    return identify(this.kernel, this.table.kind, this.table.all(), [name, node, out]);
  }

  /** For a class whose objects are never global. */
  protected identHere(args: Arguments): Status {
    return this.ident(args.u32(0), Search.LOCAL_NODE, args.word(1));
  }
}
