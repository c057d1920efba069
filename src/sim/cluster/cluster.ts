/**
 * Boards on one clock. Time passes in quanta on a fixed grid. In each, every board has a turn, in order; then the
 * gateway; then the switch. Nothing arrives in the quantum in which it was sent, so no board misses what another has
 * yet to do. The grid never moves, so neither a cut nor passing over idle quanta changes a run.
 */
import { Board } from '../board.js';
import type { Policy } from '../engine/code-cache.js';
import type { Link } from '../engine/link.js';
import { BadInput } from '../errors.js';
import { Switch } from '../net/switch.js';
import type { PageSource } from '../types.js';
import {
  asBoard,
  changeLink,
  type ClusterConfig,
  type ClusterOptions,
  configureCluster,
  memberOptions,
} from './config.js';
import { GatewayStation } from './gateway-station.js';
import { type Backplane, Member } from './member.js';
import { damaged } from './pages.js';
import { SharedRam } from './shared-memory.js';
import { checkClusterState, LAST_NS, loadParts, type SavedCluster, saveParts } from './state.js';
import type { ClusterGoal, ClusterInput, ClusterListener, ClusterOutcome } from './types.js';
import type { ClusterSetup, ClusterSnapshot, ClusterState } from './types.js';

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
    return Cluster.assemble(
      { options: { ...options, boards: boards.map(memberOptions) } },
      boards.map(
        ({ image, options }) =>
          (link) =>
            Board.boot(image, options, engine, link),
      ),
    );
  }

  /** The states are checked in full, so they may come from anywhere. */
  static restore(
    images: readonly Uint8Array[],
    { state, boards, page }: { state: unknown; boards: readonly unknown[]; page: PageSource },
    engine: Policy = 'translate',
  ): Cluster {
    return Cluster.assemble(
      { state, page },
      images.map((image, index) => (link) => Board.restore(image, boards[index], page, engine, link)),
    );
  }

  /** For a caller that boots or restores the boards itself. */
  static assemble(
    from: { options: ClusterOptions } | { state: unknown; page: PageSource },
    makers: readonly ((link: Link) => Board)[],
  ): Cluster {
    const cluster =
      'options' in from
        ? new Cluster(configureCluster(from.options))
        : Cluster.load(checkClusterState(from.state), from.page);
    if (makers.length !== cluster.members.length) throw damaged('its boards do not match its cluster');
    for (const member of cluster.members) {
      member.board = asBoard(member.index, () => makers[member.index]!(member));
      if (!member.ended && member.board.simulatedNs < cluster.simulatedNs) {
        throw damaged("a board's clock is behind its cluster's");
      }
    }
    return cluster;
  }

  private static load(saved: SavedCluster, page: PageSource): Cluster {
    const cluster = new Cluster(saved.config);
    cluster.simulatedNs = saved.simulatedNs;
    cluster.turn = saved.turn;
    loadParts(cluster, saved, page);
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

  /** All but the boards. */
  save(): { state: ClusterState; pages: Map<string, Uint8Array> } {
    const { simulatedNs, turn } = this;
    const pages = new Map<string, Uint8Array>();
    const config = structuredClone(this.config);
    const state: SavedCluster = { version: 1, config, simulatedNs, turn, ...saveParts(this, pages) };
    return { state, pages };
  }

  snapshot(): ClusterSnapshot {
    const { state, pages } = this.save();
    const boards = this.boards.map((board) => board.snapshot());
    const holders = new Map<string, PageSource>();
    for (const board of boards) {
      for (const [, hash] of Object.values(board.state.memories).flat()) holders.set(hash, board.page);
    }
    const page: PageSource = (hash) => pages.get(hash) ?? holders.get(hash)!(hash);
    return { state, boards: boards.map((board) => board.state), page };
  }

  /** Optional, and the last call. */
  dispose(): void {
    for (const board of this.boards) board.dispose();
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
