/** The managers of the network's two families of calls. See docs/networking.md. */
import type { SavedState } from '../../engine/saved-state.js';
import { MAX_BUFFER_BYTES, MAX_POOL_BYTES, MAX_POOL_DATAGRAMS } from '../../net/stack/limits.js';
import { load, save } from '../../net/stack/saved-fields.js';
import { MBUF_BYTES } from '../../net/stack/socket-table.js';
import { DEFAULT_SETTINGS, newStackState } from '../../net/stack/stack.js';
import { emptyStatistics, statisticsOf, type NetworkStatistics } from '../../net/stack/statistics.js';
import { KiB } from '../../units.js';
import { SocketLimit } from '../abi/network.js';
import type { Kernel } from '../core/kernel.js';
import type { Calls, Manager } from '../manager.js';
import { handlersOf, resultOf, type Result } from './calls.js';
import { NetworkHost } from './host.js';
import { INTERFACE_CALLS } from './interfaces.js';
import { SOCKET_CALLS } from './sockets.js';
import { NETWORK_FORMAT } from './state.js';

const DEFAULT_MBUF_BYTES = 64 * KiB;
const DEFAULT_CLUSTER_BYTES = 128 * KiB;
const MAX_EFFICIENCY = 1024;

export class Network implements Manager<'network'> {
  private host: NetworkHost | undefined;

  readonly calls: Calls<'network'> = {
    ...handlersOf<'network'>(INTERFACE_CALLS, () => this.host),
    _Network_Initialize: (a) => resultOf(this.initialize(a.word(0))),
  };

  /** Their state is the network's. */
  readonly sockets: Manager<'sockets'> = { calls: handlersOf<'sockets'>(SOCKET_CALLS, () => this.host) };

  constructor(private readonly kernel: Kernel) {
    kernel.host.link.ethernet.listen((frame) => this.host?.arrive(frame));
  }

  statistics(): NetworkStatistics {
    return this.host ? statisticsOf(this.host.state) : emptyStatistics();
  }

  onEvent(): void {
    this.host?.signalNetworkTask();
  }

  save(): SavedState {
    return save(NETWORK_FORMAT, this.host?.own ?? null);
  }

  load(part: string, saved: unknown): void {
    const state = load(part, NETWORK_FORMAT, saved);
    this.host = state ? new NetworkHost(this.kernel, state) : undefined;
  }

  /** Reads a `Network_Settings`, in which 0 stands for the default. */
  private initialize(address: number): Result {
    if (this.host) return 'EALREADY';
    const { space } = this.kernel;
    let index = 0;
    const next = (usual: number, max: number): number =>
      Math.min(space.word(address + index++ * space.wordBytes) || usual, max);
    const descriptors = next(0, SocketLimit.MAX_DESCRIPTORS);
    const stack = newStackState({
      poolDatagrams: Math.floor(next(DEFAULT_MBUF_BYTES, MAX_POOL_DATAGRAMS * MBUF_BYTES) / MBUF_BYTES),
      poolBytes: next(DEFAULT_CLUSTER_BYTES, MAX_POOL_BYTES),
      efficiency: next(DEFAULT_SETTINGS.efficiency, MAX_EFFICIENCY),
      udpSendBuffer: next(DEFAULT_SETTINGS.udpSendBuffer, MAX_BUFFER_BYTES),
      udpReceiveBuffer: next(DEFAULT_SETTINGS.udpReceiveBuffer, MAX_BUFFER_BYTES),
      tcpSendBuffer: next(DEFAULT_SETTINGS.tcpSendBuffer, MAX_BUFFER_BYTES),
      tcpReceiveBuffer: next(DEFAULT_SETTINGS.tcpReceiveBuffer, MAX_BUFFER_BYTES),
    });
    this.host = new NetworkHost(this.kernel, {
      stack,
      descriptors: Array.from({ length: descriptors }, () => null),
      arrived: [],
      maxArrived: 0,
      ignoresBroadcasts: false,
      isTapped: false,
      wakeups: [],
      scheduledNs: null,
    });
  }
}
