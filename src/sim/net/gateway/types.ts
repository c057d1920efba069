/** What a cluster and its gateway say to each other. */

/** What a user may choose. */
export interface GatewaySettings {
  /** The gateway's address and the segment's prefix length. The default is `10.0.0.1/24`. */
  address?: string;
  /** The default is `cluster.test`. */
  domain?: string;
  /** What NTP tells at simulated time 0, in seconds since 1970. The default is the start of 2025. */
  epochSeconds?: number;
}

export interface GatewayBoard {
  /** One DNS label. */
  name: string;
  /** What BOOTP and DHCP give it. The default is host 11 of the segment for the first board, 12 for the next, … */
  address?: string;
  /** The `file` field of its BOOTP and DHCP replies. */
  bootFile?: string;
}

export interface GatewayConfig extends GatewaySettings {
  boards: readonly GatewayBoard[];
  /** What TFTP serves, by name. They are not part of the saved state. */
  files?: ReadonlyMap<string, Uint8Array>;
}

export interface SyslogEntry {
  simulatedNs: number;
  board: number;
  address: string;
  facility: number;
  severity: number;
  message: string;
}

/** The bytes that either end of a forwarded connection may send before it has had any credit. */
export const FORWARD_WINDOW = 256 * 1024;

/** What happens at the host's end of a forward. `data` is base64. */
export type ForwardInput =
  /** Data may follow at once. */
  | { kind: 'connect'; id: number; board: number; port: number }
  /** No more than the credit that is left, or the connection is reset. */
  | { kind: 'data'; id: number; data: string }
  /** The host has taken this many bytes of `data` events. */
  | { kind: 'credit'; id: number; bytes: number }
  /** The host will send no more. */
  | { kind: 'end'; id: number }
  | { kind: 'abort'; id: number }
  | { kind: 'abort-all' }
  /** `id` stands for one peer on the host, to which the answers go. */
  | { kind: 'datagram'; id: number; board: number; port: number; data: string };

/** What happens at the guest's end. */
export type ForwardEvent =
  | { kind: 'data'; id: number; data: Uint8Array }
  /** The host may send this many more bytes. */
  | { kind: 'credit'; id: number; bytes: number }
  /** The guest will send no more. */
  | { kind: 'end'; id: number }
  /** The last event of a connection that the host did not abort. `error` is null if both ends finished. */
  | { kind: 'closed'; id: number; error: string | null }
  | { kind: 'datagram'; id: number; data: Uint8Array };

/** These are called from inside the gateway, and must not call it. */
export interface GatewayOutputs {
  transmit(frame: Uint8Array): void;
  syslog(entry: SyslogEntry): void;
  forward(event: ForwardEvent): void;
}
