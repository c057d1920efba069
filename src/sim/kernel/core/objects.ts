/** Ids, and the table of one class of objects. */
import * as v from 'valibot';
import { fields, flag, integer, list, u32, type Field } from '../../engine/saved-state.js';
import { Api, Class, IdShift, InternalError, UNLIMITED_OBJECTS } from '../abi/constants.js';
import { damaged, internalError } from './fatal.js';

export const MAX_INDEX = 0xffff;
const BYTE_MASK = 0xff;

export const indexOf = (id: number): number => id & MAX_INDEX;
export const nodeOf = (id: number): number => (id >>> IdShift.NODE) & BYTE_MASK;
/** The API and the class together. */
export const kindOf = (id: number): number => id >>> IdShift.API;
export const kindFor = (api: number, objectClass: number): number =>
  (objectClass << (IdShift.CLASS - IdShift.API)) | api;

export const isInternal = (id: number): boolean => kindOf(id) === kindFor(Api.INTERNAL, Class.TASKS);

export interface KernelObject {
  id: number;
  name: number;
  global: boolean;
}

export const objectFields = { id: u32, name: u32, global: flag };

/** Four characters in a word. As in RTEMS, a NUL ends them and `*` stands for what cannot be printed. */
export function nameText(name: number): string | null {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(name);
  const [text] = bytes.toString('latin1').split('\0');
  return text ? text.replace(/[^ -~]/g, '*') : null;
}

/** Where the blocks of an unlimited class come from. */
export interface BlockSource {
  allocate(bytes: number): number;
  free(address: number): boolean;
  charge(cycles: number): void;
}

const layout = {
  firstId: u32,
  blockSize: integer(0, MAX_INDEX),
  controlBytes: u32,
  unlimited: flag,
  /** The address of each block's control memory, or 0 where a block has been given back. */
  blocks: list(u32, 0, MAX_INDEX),
  /** The unused indexes, in the order in which they will be given out. */
  inactive: list(integer(1, MAX_INDEX), 0, MAX_INDEX),
};

export type SavedTable<T> = v.InferOutput<v.StrictObjectSchema<typeof layout, undefined>> & { objects: T[] };

export function tableField<T>(object: Field<T>): Field<SavedTable<T>> {
  return fields({ ...layout, objects: list(object, 0, MAX_INDEX) });
}

/** Each object also has some control memory in the guest, so an unlimited class uses up the workspace. */
export class ObjectTable<T extends KernelObject> {
  /** The id of index 1. */
  firstId = 0;
  unlimited = false;
  private blockSize = 0;
  private controlBytes = 0;
  private blocks: number[] = [];
  private inactive: number[] = [];
  /** By index less one. */
  private objects: (T | undefined)[] = [];

  constructor(
    readonly kind: number,
    private readonly source: BlockSource,
    private readonly limit = MAX_INDEX,
  ) {}

  get maximum(): number {
    return this.objects.length;
  }

  get unallocated(): number {
    return this.inactive.length;
  }

  /** `reserve` gives the memory of the first block, which is never given back. */
  configure(node: number, maximum: number, controlBytes: number, reserve: (bytes: number) => number): void {
    this.firstId = (this.kind << IdShift.API) + (node << IdShift.NODE) + 1;
    this.unlimited = maximum >= UNLIMITED_OBJECTS;
    this.blockSize = Math.min(maximum % UNLIMITED_OBJECTS, this.limit);
    this.controlBytes = controlBytes;
    if (this.blockSize > 0) this.addBlock(0, reserve(this.blockSize * controlBytes));
    else if (this.unlimited) throw internalError(InternalError.UNLIMITED_AND_MAXIMUM_IS_0);
  }

  get(id: number): T | undefined {
    const index = id - this.firstId;
    return index >= 0 && index < this.objects.length ? this.objects[index] : undefined;
  }

  /** In order of id. */
  all(): T[] {
    return this.objects.filter((object) => object !== undefined);
  }

  controlOf(id: number): number {
    const index = id - this.firstId;
    return this.blocks[Math.floor(index / this.blockSize)]! + (index % this.blockSize) * this.controlBytes;
  }

  /** Whether `add` can succeed. An unlimited class grows here. */
  hasRoom(): boolean {
    if (this.inactive.length > 0) return true;
    const gap = this.blocks.indexOf(0);
    const block = gap < 0 ? this.blocks.length : gap;
    if (!this.unlimited || (block + 1) * this.blockSize > this.limit) return false;
    const address = this.source.allocate(this.blockSize * this.controlBytes);
    if (address) this.addBlock(block, address);
    return address !== 0;
  }

  add(make: (id: number) => T): T {
    const index = this.inactive.shift()! - 1;
    return (this.objects[index] = make(this.firstId + index));
  }

  remove({ id }: T): void {
    this.objects[id - this.firstId] = undefined;
    this.inactive.push(indexOf(id));
    // Half a block of slack keeps a class from growing and shrinking at every other call.
    if (this.unlimited && this.inactive.length > this.blockSize + (this.blockSize >> 1)) this.shrink();
  }

  save<Saved>(saveObject: (object: T) => Saved): SavedTable<Saved> {
    const { firstId, blockSize, controlBytes, unlimited, blocks, inactive } = this;
    return {
      firstId,
      blockSize,
      controlBytes,
      unlimited,
      blocks,
      inactive,
      objects: this.all().map(saveObject),
    };
  }

  load<Saved>({ objects, ...saved }: SavedTable<Saved>, loadObject: (saved: Saved) => T): void {
    Object.assign(this, saved);
    const maximum = saved.blocks.length * saved.blockSize;
    const loaded = objects.map(loadObject);
    const indexes = [...saved.inactive, ...loaded.map(({ id }) => id - saved.firstId + 1)];
    const isInBlock = (index: number): boolean =>
      Boolean(saved.blocks[Math.floor((index - 1) / saved.blockSize)]);
    const isSound =
      maximum <= this.limit &&
      (saved.blockSize > 0 || !saved.unlimited) &&
      (saved.firstId === 0
        ? maximum === 0
        : kindOf(saved.firstId) === this.kind && indexOf(saved.firstId) === 1) &&
      indexes.every(isInBlock) &&
      new Set(indexes).size === indexes.length;
    if (!isSound) throw damaged('objects do not fit their table');
    this.objects = Array.from({ length: maximum });
    for (const object of loaded) this.objects[object.id - saved.firstId] = object;
  }

  private addBlock(block: number, address: number): void {
    this.blocks[block] = address;
    for (let index = block * this.blockSize; index < (block + 1) * this.blockSize; index++) {
      this.objects[index] = undefined;
      this.inactive.push(index + 1);
    }
  }

  private shrink(): void {
    const blockOf = (index: number): number => Math.floor((index - 1) / this.blockSize);
    const unused = new Map<number, number>();
    this.source.charge(this.inactive.length);
    for (const index of this.inactive) unused.set(blockOf(index), (unused.get(blockOf(index)) ?? 0) + 1);
    const empty = [...unused].filter(([block, count]) => block > 0 && count === this.blockSize);
    if (empty.length === 0) return;
    const block = empty.reduce((lowest, [other]) => Math.min(lowest, other), MAX_INDEX);
    this.source.free(this.blocks[block]!);
    this.blocks[block] = 0;
    this.inactive = this.inactive.filter((index) => blockOf(index) !== block);
  }
}
