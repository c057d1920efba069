/** What the two kinds of forward have in common. */
import type { ForwardEvent, ForwardInput } from '../../../sim/net/gateway/types.js';

export const LOOPBACK = '127.0.0.1';

export interface Target {
  board: number;
  port: number;
}

/** A TCP connection or a UDP peer on the host. */
export interface Client {
  hear(event: ForwardEvent): void;
  /** The gateway is gone, and need not be told. */
  part(): void;
}

/** The way to the gateway. */
export interface Exchange {
  /** Returns the id under which the client sends and hears. */
  join(client: Client): number;
  leave(id: number): void;
  /** Inputs are taken in the order of the calls. Rejects if the cluster takes no more. */
  send(input: ForwardInput): Promise<void>;
}

export interface Listener {
  readonly port: number;
  /** Aborts the clients that have not parted. */
  close(): void;
}
