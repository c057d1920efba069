import type { Cluster } from '../../../sim/cluster/cluster.js';
import type { ClusterInput } from '../../../sim/cluster/types.js';
import type { ForwardEvent } from '../../../sim/net/gateway/types.js';
import { pcapHeader, pcapRecord } from '../../../sim/net/pcap.js';
import { type LogLengths, type LogName, NO_LOGS } from '../../../store/clusters.js';
import { conflict } from '../../errors.js';
import { inMiB } from '../../limits.js';
import { DEFAULT_CAPTURE_BYTES, MAX_CLUSTER_INPUT_BYTES, MAX_SYSLOG_BYTES } from '../limits.js';
import { lineOf } from '../logs.js';
import type { ClusterDriverOptions, ClusterMessage } from '../protocol.js';
import { MergedConsole } from './merged-console.js';

/** Gathers what a cluster puts out: its logs, and what its forwards carry to the host. */
export class ClusterOutput {
  readonly lengths: LogLengths;
  readonly console: MergedConsole;
  private readonly unsent = new Map<LogName, Uint8Array[]>();
  private events: ForwardEvent[] = [];

  constructor(
    private readonly cluster: Cluster,
    { logs = NO_LOGS, lines, maxCaptureBytes = DEFAULT_CAPTURE_BYTES }: ClusterDriverOptions,
    private readonly send: (message: ClusterMessage) => void,
  ) {
    const lengths = (this.lengths = { ...logs });
    const names = cluster.config.boards.map(({ name }) => name);
    this.console = new MergedConsole(names, lines, (bytes) => this.append('console', bytes));
    if (lengths.capture === 0) this.append('capture', pcapHeader());
    cluster.listener = {
      frame: (ns, frame) =>
        lengths.capture < maxCaptureBytes && this.append('capture', pcapRecord(ns, frame)),
      syslog: (entry) => lengths.syslog < MAX_SYSLOG_BYTES && this.append('syslog', lineOf(entry)),
      forward: (event) => this.events.push(event),
    };
  }

  get pending(): boolean {
    return this.unsent.size > 0;
  }

  /** Applies an input and logs it. Each is a piece of the log by itself, as a replay has stored it. */
  take(input: ClusterInput, isReplay: boolean): void {
    const bytes = lineOf({ simulatedNs: this.cluster.simulatedNs, ...input });
    if (!isReplay && this.lengths.inputs + bytes.length > MAX_CLUSTER_INPUT_BYTES) {
      throw conflict(
        `The cluster's input log would pass its limit of ${inMiB(MAX_CLUSTER_INPUT_BYTES)}. Reset it, or start another.`,
      );
    }
    this.cluster.apply(input);
    this.lengths.inputs += bytes.length;
    this.send({ type: 'log', log: 'inputs', bytes: new Uint8Array(bytes) });
  }

  /** These do not wait for a flush: someone outside does. */
  forward(): void {
    if (this.events.length > 0) this.send({ type: 'forward', events: this.events.splice(0) });
  }

  flush(): void {
    this.forward();
    for (const [log, pieces] of this.unsent) {
      // A copy, because a view would take its whole buffer along.
      this.send({ type: 'log', log, bytes: new Uint8Array(Buffer.concat(pieces)) });
    }
    this.unsent.clear();
  }

  private append(log: LogName, bytes: Uint8Array): void {
    if (!this.unsent.get(log)?.push(bytes)) this.unsent.set(log, [bytes]);
    this.lengths[log] += bytes.length;
  }
}
