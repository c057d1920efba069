/** The gateway on its port of the switch, with the files that it serves. */
import * as v from 'valibot';
import { count, fields, integer, list, loadState, saveState } from '../engine/saved-state.js';
import type { SavedState, StateFormat } from '../engine/saved-state.js';
import { BadInput, quoted } from '../errors.js';
import { Gateway } from '../net/gateway/gateway.js';
import type { ForwardInput } from '../net/gateway/types.js';
import type { Switch } from '../net/switch.js';
import type { ParcelReader, ParcelWriter } from '../net/transit.js';
import { MiB } from '../units.js';
import type { ClusterConfig } from './config.js';
import type { ClusterListener } from './types.js';

const MAX_FILES = 256;
const MAX_FILES_BYTES = 32 * MiB;
const FILE_NAME = /^[ -~]{1,100}$/;

type SavedFile = [name: string, offset: number, length: number];

const FORMAT: StateFormat<{ files: SavedFile[]; host: unknown }> = {
  version: 1,
  fields: fields({
    files: list<SavedFile>(v.strictTuple([v.string(), count, integer(0, MAX_FILES_BYTES)]), 0, MAX_FILES),
    host: v.unknown(),
  }),
};

export class GatewayStation {
  readonly files = new Map<string, Uint8Array>();
  private host: Gateway;
  private readonly port: number;
  private nowNs = 0;

  constructor(
    private readonly config: ClusterConfig,
    private readonly network: Switch,
    private readonly listener: () => ClusterListener,
  ) {
    this.port = config.boards.length;
    this.host = this.create();
  }

  get wakeNs(): number {
    return Math.min(this.network.ports[this.port]!.arriving.nextNs, this.host.deadlineNs);
  }

  addressOf(board: number): string {
    return this.host.addressOf(board);
  }

  statistics(): ReturnType<Gateway['statistics']> {
    return this.host.statistics();
  }

  takeTurn(startNs: number, endNs: number): void {
    this.nowNs = startNs;
    for (let ns = this.wakeNs; ns < endNs; ns = this.wakeNs) {
      this.nowNs = Math.max(this.nowNs, ns);
      const frame = this.network.receive(this.port, ns);
      if (frame) this.host.receive(frame.bytes, frame.from, this.nowNs);
      else this.host.advance(this.nowNs);
    }
  }

  apply(input: ForwardInput, nowNs: number): void {
    this.nowNs = nowNs;
    this.host.apply(input, nowNs);
  }

  setFile(name: string, bytes: Uint8Array | null): void {
    if (bytes === null) return void this.files.delete(name);
    if (!FILE_NAME.test(name)) {
      throw new BadInput(
        `The file name ${quoted(name)} will not do. Use 1 to 100 printable ASCII characters.`,
      );
    }
    const others = [...this.files].filter(([other]) => other !== name);
    const total = others.reduce((sum, [, other]) => sum + other.length, bytes.length);
    if (others.length >= MAX_FILES || total > MAX_FILES_BYTES) {
      throw new BadInput(
        `A gateway holds up to ${MAX_FILES} files, of ${MAX_FILES_BYTES / MiB} MiB in all. Remove some first.`,
      );
    }
    this.files.set(name, bytes);
  }

  save(writer: ParcelWriter): SavedState {
    const files = [...this.files].map(([name, bytes]): SavedFile => [name, writer.put(bytes), bytes.length]);
    return saveState(FORMAT, { files, host: this.host.save() });
  }

  load(saved: unknown, reader: ParcelReader): void {
    const { files, host } = loadState('gateway', FORMAT, saved);
    for (const [name, offset, length] of files) this.setFile(name, reader.get(offset, length));
    this.host = this.create(host);
  }

  private create(saved?: unknown): Gateway {
    const { gateway, boards } = this.config;
    const hosts = boards.map(({ name, address, bootFile }) => ({ name, address, bootFile }));
    return new Gateway(
      { ...gateway, boards: hosts, files: this.files },
      {
        transmit: (frame) => this.network.send(this.port, frame, this.nowNs),
        syslog: (entry) => this.listener().syslog?.(entry),
        forward: (event) => this.listener().forward?.(event),
      },
      saved,
    );
  }
}
