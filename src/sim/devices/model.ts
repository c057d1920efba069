import type { DeviceModel } from '../engine/device.js';

export type RegisterWrite = readonly [offset: number, value: number];

/** A device together with what a boot loader does to it. */
export interface BootedModel<State = unknown> extends DeviceModel<State> {
  bootWrites?(clockHz: number): RegisterWrite[];
}
