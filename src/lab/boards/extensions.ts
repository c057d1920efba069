/** A board's user-defined devices, stimuli and files, as the API has them. */
import type { Artifact, Device, Page, Registers, Stimulus } from '../../contract/types.js';
import { quoted } from '../../sim/errors.js';
import type { Input } from '../../sim/types.js';
import type { Context } from '../context.js';
import { LabError } from '../errors.js';
import type { Boards } from './boards.js';

const whole = <Item>(items: Item[]): Page<Item> => ({ items, next: null });

export class BoardExtensions {
  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
  ) {}

  async devices(board: string): Promise<Page<Device>> {
    return whole((await this.boards.extensionsOf(board)).devices);
  }

  async device(board: string, name: string): Promise<Device> {
    this.requireDevice(board, name);
    return (await this.devices(board)).items.find((device) => device.name === name)!;
  }

  setRegisters(board: string, device: string, values: Registers): Promise<void> {
    this.requireDevice(board, device);
    return this.stimulate(board, { kind: 'device', device, values });
  }

  async waitingStimuli(board: string): Promise<Page<Stimulus>> {
    return whole((await this.boards.extensionsOf(board)).stimuli);
  }

  stimulate(board: string, stimulus: Stimulus): Promise<void> {
    return this.boards.apply(board, stimulus as Input);
  }

  replaceReadfile(board: string, bytes: Uint8Array): Promise<void> {
    return this.boards.apply(board, { kind: 'readfile', bytes });
  }

  /** Null stands for the board of a run that has not started. */
  artifacts(board: string | null): Page<Artifact> {
    return whole(board === null ? [] : this.context.store.artifacts.list(this.boards.get(board).id));
  }

  artifact(board: string | null, name: string): Buffer {
    const bytes =
      board === null ? undefined : this.context.store.artifacts.read(this.boards.get(board).id, name);
    if (bytes) return bytes;
    throw new LabError(404, `The guest has written no artifact ${quoted(name)}. GET …/artifacts lists them.`);
  }

  private requireDevice(board: string, name: string): void {
    if (Object.hasOwn(this.boards.get(board).devices ?? {}, name)) return;
    throw new LabError(
      404,
      `The board has no user-defined device ${quoted(name)}. GET /v1/boards/${board}/devices lists them.`,
    );
  }
}
