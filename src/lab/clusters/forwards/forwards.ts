import type { Forward, ForwardRequest } from '../../../contract/types.js';
import type { ForwardEvent } from '../../../sim/net/gateway/types.js';
import type { Seat } from '../../boards/seat.js';
import { newId } from '../../context.js';
import { conflict, messageOf, tooMany } from '../../errors.js';
import { indexOfBoard } from '../board-names.js';
import type { HostedCluster } from '../hosted-cluster.js';
import { MAX_FORWARDS } from '../limits.js';
import type { Client, Exchange, Listener } from './exchange.js';
import { listenTcp } from './tcp.js';
import { listenUdp } from './udp.js';

/** A cluster's loopback ports. What comes in through them is the cluster's input, stamped and stored like any other. */
export class Forwards {
  private readonly listeners = new Map<string, Listener>();
  private readonly clients = new Map<number, { client: Client; forward: string }>();
  private serial = 0;
  /** The gateway has no connection but those of `clients`. */
  private inStep = false;

  constructor(private readonly cluster: HostedCluster) {}

  /** Call this in the cluster's turn. */
  async open(seat: Seat, { board, port, protocol = 'tcp', hostPort = 0 }: ForwardRequest): Promise<Forward> {
    const { journal } = this.cluster;
    const index = indexOfBoard(journal.view.links, board);
    if (this.listeners.size >= MAX_FORWARDS)
      throw tooMany(`A cluster has at most ${MAX_FORWARDS} forwards. Close some.`);
    // A restored gateway may have connections whose other ends were another cluster's. A replay refuses this.
    if (!this.inStep) await seat.call('applyToCluster', { kind: 'forward', event: { kind: 'abort-all' } });
    this.inStep = true;

    const listen = protocol === 'tcp' ? listenTcp : listenUdp;
    const id = newId('fwd');
    const listener = await listen(this.exchange(id), { board: index, port }, hostPort).catch((error) => {
      throw conflict(`The forward cannot listen (${messageOf(error)}). Give another hostPort, or none.`);
    });
    const forward = {
      id,
      board: journal.view.boards[index]!,
      port,
      protocol,
      hostPort: listener.port,
      lastError: null,
    };
    try {
      await seat.call('setForwarding', true);
      journal.change(() => (journal.view.forwards = [...journal.view.forwards, forward]));
    } catch (error) {
      listener.close();
      throw error;
    }
    this.listeners.set(forward.id, listener);
    return forward;
  }

  /** Call this in the cluster's turn. Its connections are reset. */
  async close(seat: Seat, id: string): Promise<void> {
    const { journal } = this.cluster;
    journal.change(
      () => (journal.view.forwards = journal.view.forwards.filter((forward) => forward.id !== id)),
    );
    this.listeners.get(id)?.close();
    this.listeners.delete(id);
    if (this.listeners.size === 0) await seat.call('setForwarding', false);
  }

  /** For a reset: the ports stay, and the connections go. */
  async restart(seat: Seat): Promise<void> {
    this.dropClients();
    await seat.call('setForwarding', this.listeners.size > 0);
  }

  /** For a cluster that leaves its worker. What the guests have sent is still delivered. */
  closeAll(): void {
    const { view } = this.cluster;
    this.dropClients();
    for (const listener of this.listeners.values()) listener.close();
    this.listeners.clear();
    this.inStep = false;
    view.forwards = [];
  }

  hear(event: ForwardEvent): void {
    const joined = this.clients.get(event.id);
    joined?.client.hear(event);
    if (joined && event.kind === 'closed' && event.error) this.noteError(joined.forward, event.error);
  }

  /** All that the client sees is a reset, so its forward tells why. */
  private noteError(id: string, lastError: string): void {
    const { journal } = this.cluster;
    const { forwards } = journal.view;
    if (!forwards.some((each) => each.id === id && each.lastError !== lastError)) return;
    journal.change(() => {
      journal.view.forwards = forwards.map((each) => (each.id === id ? { ...each, lastError } : each));
    });
  }

  private dropClients(): void {
    for (const { client } of this.clients.values()) client.part();
    this.clients.clear();
  }

  private exchange(forward: string): Exchange {
    return {
      join: (client) => {
        this.clients.set(++this.serial, { client, forward });
        return this.serial;
      },
      leave: (id) => void this.clients.delete(id),
      send: (event) => this.cluster.apply({ kind: 'forward', event }),
    };
  }
}
