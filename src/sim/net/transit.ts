/** Frames and packets that are on their way. */
import * as v from 'valibot';
import { count, type Field, integer, list } from '../engine/saved-state.js';

export interface Parcel {
  /** When it is due. */
  readonly ns: number;
  /** The index of the port that sent it. */
  readonly from: number;
  readonly bytes: Uint8Array;
}

/** The bytes lie in a store of their own, so that a checkpoint's JSON stays small. */
export type SavedParcel = [ns: number, from: number, offset: number, length: number];

export interface ParcelWriter {
  /** Returns the offset. */
  put(bytes: Uint8Array): number;
}

export interface ParcelReader {
  /** Throws `BadInput` if the bytes are not there. */
  get(offset: number, length: number): Uint8Array;
}

export interface Capacity {
  readonly parcels: number;
  readonly bytes: number;
}

export function savedParcels(
  ports: number,
  size: Field<number>,
  { parcels }: Capacity,
): Field<SavedParcel[]> {
  return list<SavedParcel>(v.strictTuple([count, integer(0, ports - 1), count, size]), 0, parcels);
}

/** A bounded queue in the order of time, and then of entry. */
export class Transit {
  private parcels: Parcel[] = [];
  private bytes = 0;

  constructor(private readonly capacity: Capacity) {}

  get nextNs(): number {
    return this.parcels[0]?.ns ?? Infinity;
  }

  hasRoom(bytes: number): boolean {
    return this.parcels.length < this.capacity.parcels && this.bytes + bytes <= this.capacity.bytes;
  }

  holdsAnyFrom(ports: (port: number) => boolean): boolean {
    return this.parcels.some(({ from }) => ports(from));
  }

  /** Returns false if it is full. */
  add(parcel: Parcel): boolean {
    if (!this.hasRoom(parcel.bytes.length)) return false;
    this.parcels.splice(this.parcels.findLastIndex(({ ns }) => ns <= parcel.ns) + 1, 0, parcel);
    this.bytes += parcel.bytes.length;
    return true;
  }

  /** The first that is due at or before `ns`. */
  take(ns: number): Parcel | undefined {
    const parcel = this.nextNs <= ns ? this.parcels.shift() : undefined;
    if (parcel) this.bytes -= parcel.bytes.length;
    return parcel;
  }

  clear(): void {
    this.parcels = [];
    this.bytes = 0;
  }

  save(writer: ParcelWriter): SavedParcel[] {
    return this.parcels.map(({ ns, from, bytes }) => [ns, from, writer.put(bytes), bytes.length]);
  }

  load(saved: SavedParcel[], reader: ParcelReader): void {
    for (const [ns, from, offset, length] of saved) this.add({ ns, from, bytes: reader.get(offset, length) });
  }
}
