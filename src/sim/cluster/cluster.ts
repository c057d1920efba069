/**
 * Boards on one clock. Time passes in quanta on a fixed grid. In each, every board has a turn, in order; then the
 * gateway; then the switch. Nothing arrives in the quantum in which it was sent, so no board misses what another has
 * yet to do. The grid never moves, so neither a cut nor passing over idle quanta changes a run.
 */
import { Board } from '../board.js';
import type { Policy } from '../engine/code-cache.js';
import type { Link } from '../engine/link.js';
import { BadField, BadInput } from '../errors.js';
import { Switch } from '../net/switch.js';
import type { PageSource } from '../types.js';
import { changeLink, type ClusterConfig, configureCluster } from './config.js';
import { GatewayStation } from './gateway-station.js';
import { type Backplane, Member } from './member.js';
import { damaged, PageReader, PageWriter } from './pages.js';
import { SharedRam } from './shared-memory.js';
import { checkClusterState, LAST_NS, type SavedCluster } from './state.js';
import type { ClusterGoal, ClusterInput, ClusterListener, ClusterOutcome } from './types.js';
import type { ClusterSetup, ClusterSnapshot } from './types.js';

/** The gateway is part of the switch, so a frame to or from it has only the board's link to cross. */
const PERFECT_LINK = { up: true, latencyNs: 0, loss: 0, reorder: 0 };

export class Cluster implements Backplane {
  listener: ClusterListener = {};
  /** The start of the present quantum. Every board has reached it, unless it has stopped. */
  simulatedNs = 0;
  readonly switch: Switch;
  readonly sharedMemory: SharedRam | undefined;
  readonly members: readonly Member[];
  readonly gateway: GatewayStation;
  /** Whose turn it is, or null between two quanta. */
  private turn: number | null = null;

  private constructor(readonly config: ClusterConfig) {
    const { boards, network, seed, sharedMemoryBytes } = config;
    this.switch = new Switch([...boards.map(({ link }) => link), PERFECT_LINK], network.bitsPerSecond, seed);
    this.switch.onFrame = (simulatedNs, frame) => this.listener.frame?.(simulatedNs, frame);
    this.sharedMemory = sharedMemoryBytes > 0 ? new SharedRam(sharedMemoryBytes) : undefined;
    this.members = boards.map((_, index) => new Member(this, index));
    this.gateway = new GatewayStation(config, this.switch, () => this.listener);
  }

  /** Throws `BadField`. */
  static boot({ boards, ...options }: ClusterSetup, engine: Policy = 'translate'): Cluster {
    const members = boards.map(({ name, background, address, bootFile, link }) => {
      return { name, background, address, bootFile, link };
    });
    const cluster = new Cluster(configureCluster({ ...options, boards: members }));
    cluster.populate((index, link) => Board.boot(boards[index]!.image, boards[index]!.options, engine, link));
    return cluster;
  }

  /** The states are checked in full, so they may come from anywhere. */
  static restore(
    images: readonly Uint8Array[],
    { state, boards, page }: { state: unknown; boards: readonly unknown[]; page: PageSource },
    engine: Policy = 'translate',
  ): Cluster {
    const saved = checkClusterState(state);
    if (boards.length !== saved.members.length || images.length !== boards.length) {
      throw damaged('its boards do not match its cluster');
    }
    const cluster = new Cluster(saved.config);
    cluster.load(saved, page);
    cluster.populate((index, link) => Board.restore(images[index]!, boards[index], page, engine, link));
    if (cluster.members.some(({ ended, board }) => !ended && board.simulatedNs < saved.simulatedNs)) {
      throw damaged("a board's clock is behind its cluster's");
    }
    return cluster;
  }

  get quantumNs(): number {
    return this.config.quantumNs;
  }

  get boards(): Board[] {
    return this.members.map(({ board }) => board);
  }

  /** Null while a CPU has work; else when the cluster next needs to run, which is Infinity if only input can cause that. */
  get nextEventNs(): number | null {
    return this.members.some(({ busy }) => busy) ? null : this.wakeNs({}) + this.quantumNs;
  }

  /** Whether the boards that the cluster waits for have stopped, and their last frames have arrived. */
  get ended(): boolean {
    const awaited = (index: number): boolean => this.config.boards[index]?.background === false;
    if (this.turn !== null || this.members.some(({ index, ended }) => awaited(index) && !ended)) return false;
    const underWay = this.switch.ports.flatMap(({ sending, arriving }) => [sending, arriving]);
    return !underWay.some((transit) => transit.holdsAnyFrom(awaited));
  }

  /** `keepGoing` is asked about once a millisecond or more often. Where a run is cut never changes it. */
  run(goal: ClusterGoal = {}, keepGoing: () => boolean = () => true): ClusterOutcome {
    const outcome = this.advance(goal, keepGoing);
    for (const member of this.members) {
      const hasHadTurn = this.turn !== null && member.index < this.turn;
      member.catchUp(
        this.simulatedNs + (hasHadTurn ? this.quantumNs : 0),
        goal.boards?.[member.index]?.address,
      );
    }
    return outcome;
  }

  /**
   * Returns the time to store with the input. It acts at the end of the present quantum, so a replay that applies it
   * at that quantum's start gives the same run.
   */
  apply(input: ClusterInput): number {
    if (input.kind === 'link') {
      const port = this.members[input.board] && this.switch.ports[input.board];
      if (!port) throw new BadInput(`The cluster has no board at index ${input.board}.`);
      port.link = changeLink(port.link, input.change, this.quantumNs);
    } else if (input.kind === 'file') {
      this.gateway.setFile(input.name, input.base64 === null ? null : Buffer.from(input.base64, 'base64'));
    } else {
      this.gateway.apply(input.event, this.simulatedNs);
    }
    return this.simulatedNs;
  }

  snapshot(): ClusterSnapshot {
    const boards = this.boards.map((board) => board.snapshot());
    const [shared, transit, files] = [new PageWriter(), new PageWriter(), new PageWriter()];
    if (this.sharedMemory) shared.put(this.sharedMemory.bytes);
    const parts = {
      members: this.members.map(({ ethernet, armed, packets }) => ({
        carrier: ethernet.up,
        armed,
        packets: packets.save(transit),
      })),
      switch: this.switch.save(transit),
      gateway: this.gateway.save(files),
    };
    const own = new Map<string, Uint8Array>();
    const memories = { shared: shared.finish(own), transit: transit.finish(own), files: files.finish(own) };
    const { simulatedNs, turn } = this;
    const config = structuredClone(this.config);
    const state: SavedCluster = { version: 1, config, simulatedNs, turn, ...parts, memories };

    const holders = new Map<string, PageSource>();
    for (const { state, page } of boards) {
      for (const [, hash] of Object.values(state.memories).flat()) holders.set(hash, page);
    }
    return {
      state,
      boards: boards.map(({ state }) => state),
      page: (hash) => own.get(hash) ?? holders.get(hash)!(hash),
    };
  }

  /** Optional, and the last call. */
  dispose(): void {
    for (const board of this.boards) board.dispose();
  }

  private populate(make: (index: number, link: Link) => Board): void {
    for (const member of this.members) {
      try {
        member.board = make(member.index, member);
      } catch (error) {
        throw error instanceof BadInput ? new BadField(['boards', member.index], error.message) : error;
      }
    }
  }

  private load(saved: SavedCluster, page: PageSource): void {
    const { memories } = saved;
    const transit = new PageReader(memories.transit, page);
    this.simulatedNs = saved.simulatedNs;
    this.turn = saved.turn;
    saved.members.forEach(({ carrier, armed, packets }, index) => {
      const member = this.members[index]!;
      member.ethernet.up = carrier;
      member.armed = armed;
      member.packets.load(packets, transit);
    });
    this.switch.load(saved.switch, transit);
    this.gateway.load(saved.gateway, new PageReader(memories.files, page));
    this.sharedMemory?.writeBytes(0, new PageReader(memories.shared, page).get(0, this.sharedMemory.size));
  }

  private advance(goal: ClusterGoal, keepGoing: () => boolean): ClusterOutcome {
    const { members } = this;
    for (;;) {
      const outcome = this.turn === null ? this.beginQuantum(goal) : undefined;
      if (outcome) return { outcome };
      const endNs = this.simulatedNs + this.quantumNs;
      for (let index = this.turn!; index < members.length; index++) {
        const member = members[index]!;
        const own = goal.boards?.[index];
        if (member.wakeNs(own) >= endNs) continue;
        this.turn = index;
        const why = member.takeTurn(own, keepGoing);
        if (why === 'yielded') return { outcome: why };
        if (why && (why !== 'stopped' || goal.boards)) return { outcome: 'board', board: index, why };
      }
      this.gateway.takeTurn(this.simulatedNs, endNs);
      this.switch.advance(endNs);
      this.moveTo(endNs);
      if (!keepGoing()) return { outcome: 'yielded' };
    }
  }

  /** Moves on to the next quantum in which anything happens, or says why not. */
  private beginQuantum(goal: ClusterGoal): 'stopped' | 'simulatedNs' | 'restNs' | 'idle' | undefined {
    const { quantumNs } = this;
    const { simulatedNs = Infinity, restNs = Infinity } = goal;
    for (;;) {
      if (this.ended) return 'stopped';
      if (this.simulatedNs >= simulatedNs) return 'simulatedNs';
      if (this.simulatedNs >= restNs && !this.members.some(({ busy }) => busy)) return 'restNs';
      const quantum = Math.min(
        Math.floor(this.wakeNs(goal) / quantumNs),
        Math.ceil(Math.min(simulatedNs, restNs) / quantumNs),
      );
      const startNs = Math.max(quantum * quantumNs, this.simulatedNs);
      if (startNs >= LAST_NS) return 'idle';
      if (startNs === this.simulatedNs) break;
      this.moveTo(startNs);
    }
    this.turn = 0;
    return undefined;
  }

  private wakeNs({ boards }: ClusterGoal): number {
    let wakeNs = Math.min(this.switch.nextNs, this.gateway.wakeNs);
    for (const member of this.members) {
      if (wakeNs <= this.simulatedNs) break;
      wakeNs = Math.min(wakeNs, member.wakeNs(boards?.[member.index]));
    }
    return wakeNs;
  }

  private moveTo(simulatedNs: number): void {
    this.simulatedNs = simulatedNs;
    this.turn = null;
    for (const member of this.members) member.settle();
  }
}
