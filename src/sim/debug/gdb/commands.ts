/** What each packet means (GDB manual, E.2 to E.4), for an all-stop target with one process. */
import { BadInput } from '../../errors.js';
import { Interrupted, Unrepeatable, type Work } from '../replay/moments.js';
import { INSTRUCTION_BYTES } from '../sparc-code.js';
import { Backward } from './backward.js';
import { Forward } from './forward.js';
import { serveImageFile } from './image-file.js';
import { monitor } from './monitor.js';
import { fromHex, Malformed, MAX_PACKET_BYTES, parseNumber, toHex, unescapeBinary } from './packets.js';
import { decodeRegisters, encodeRegisters, type GdbRegister } from './registers.js';
import { HISTORY_BEGINS, type Scope, Signal, type Stop, stopReply } from './stops.js';
import type { Target } from './target.js';
import { serveTransfer } from './transfers.js';

const FEATURES = [
  `PacketSize=${MAX_PACKET_BYTES.toString(16)}`,
  ...['features', 'threads', 'exec-file'].map((object) => `qXfer:${object}:read+`),
  ...['QStartNoAckMode', 'swbreak', 'hwbreak', 'vContSupported'].map((name) => `${name}+`),
];
const REVERSE_FEATURES = ['ReverseContinue+', 'ReverseStep+'];
/** By the type in a `Z` packet. */
const POINT_TYPES = ['swbreak', 'hwbreak', 'write', 'read', 'access'] as const;
const THREADS_PER_REPLY = 1024;
const OK = 'OK';
const UNSUPPORTED = '';

/** The connection's part in commands. */
export interface Channel {
  /** Shows text to the user. GDB takes it only while it waits for a stop or for a monitor command. */
  say(text: string): void;
  stopAcknowledging(): void;
  /** After the reply, if there is one. */
  hangUp(): void;
}

/** Undefined is no reply at all. */
export type Reply = string | undefined;

export class Commands {
  private readonly forward: Forward;
  private readonly backward: Backward;
  private understood = new Set<string>();
  private stop: Stop;
  /** The threads that `Hg` and `Hc` chose. Undefined is any, or all. */
  private selected: number | undefined;
  private resumed: number | undefined;
  private threadsListed = 0;

  constructor(
    private readonly target: Target,
    private readonly channel: Channel,
  ) {
    this.forward = new Forward(target.timeline, target.points);
    this.backward = new Backward(target.timeline, target.points);
    this.stop = this.forward.stopHere(Signal.trap);
    target.onChange = () => this.forward.forgetFailure();
  }

  /** To be done before any packet is answered. */
  *attach(): Work<Reply> {
    yield* this.move(this.forward.attach());
    return undefined;
  }

  /** Throws `Malformed`, and `BadInput` for what is understood but cannot be done. */
  answer(packet: string): Reply | Work<Reply> {
    const { target } = this;
    const rest = packet.slice(1);
    switch (packet[0]) {
      case '?':
        return stopReply(this.stop, this.understood);
      case 'g':
        return encodeRegisters(target.registerSet.general, target.registers(this.thread));
      case 'G':
        return this.writeRegisters(target.registerSet.general, rest);
      case 'p':
        return encodeRegisters([this.register(rest)], target.registers(this.thread));
      case 'P': {
        const [number, value = ''] = rest.split('=');
        return this.writeRegisters([this.register(number)], value);
      }
      case 'm': {
        const [address, length] = rest.split(',');
        return toHex(target.read(parseNumber(address), Math.min(parseNumber(length), MAX_PACKET_BYTES / 2)));
      }
      case 'M':
        return this.writeMemory(rest, fromHex);
      case 'X':
        return this.writeMemory(rest, unescapeBinary);
      case 'Z':
      case 'z':
        return this.setPoint(rest, packet[0] === 'Z');
      case 'H':
        return this.chooseThread(rest);
      case 'T':
        return this.existing(rest) === undefined ? undefinedThread() : OK;
      case 'c':
      case 's':
        return this.resumeAt(rest, packet[0] === 's');
      case 'C':
      case 'S':
        // There is nothing to deliver a signal to.
        return this.resumeAt(rest.split(';')[1] ?? '', packet[0] === 'S');
      case 'b':
        return this.reverse(rest);
      case 'D':
        target.timeline.release();
        this.channel.hangUp();
        return OK;
      case 'k':
        this.channel.hangUp();
        return undefined;
      default:
        return this.answerNamed(packet);
    }
  }

  private answerNamed(packet: string): Reply | Work<Reply> {
    const { target, channel } = this;
    const [name = ''] = packet.split(/[:;,]/, 1);
    const rest = packet.slice(name.length + 1);
    switch (name) {
      case 'qSupported':
        this.understood = new Set(rest.split(';'));
        return [...FEATURES, ...(target.timeline.history.isRepeatable ? REVERSE_FEATURES : [])].join(';');
      case 'QStartNoAckMode':
        channel.stopAcknowledging();
        return OK;
      case 'qAttached':
        return '1';
      case 'qC':
        return `QC${this.thread.toString(16)}`;
      case 'qfThreadInfo':
      case 'qsThreadInfo':
        return this.listThreads(name === 'qfThreadInfo');
      case 'qThreadExtraInfo': {
        const id = parseNumber(rest);
        const thread = target.threads.all.find((each) => each.id === id) ?? undefinedThread();
        return toHex([thread.name, thread.details].filter(Boolean).join(', '));
      }
      case 'qXfer':
        return serveTransfer(target, rest);
      case 'qRcmd':
        return this.monitor(fromHex(rest).toString());
      case 'vFile':
        return serveImageFile(target.timeline.board.image.bytes, rest);
      case 'vCont?':
        return 'vCont;c;C;s;S';
      case 'vCont':
        return this.run(this.scopeOf(rest));
      case 'vKill':
        channel.hangUp();
        return OK;
      default:
        return UNSUPPORTED;
    }
  }

  private get thread(): number {
    return this.selected ?? this.stop.thread;
  }

  private register(number: string | undefined): GdbRegister {
    const register = this.target.registerSet.all[parseNumber(number)];
    if (!register) throw new Malformed();
    return register;
  }

  private writeRegisters(registers: readonly GdbRegister[], text: string): Reply {
    this.target.writeRegisters(this.thread, decodeRegisters(registers, text));
    return OK;
  }

  private writeMemory(request: string, decode: (text: string) => Uint8Array): Reply {
    const [head = '', address, length] = /^(\w+),(\w+):/.exec(request) ?? [];
    const bytes = decode(request.slice(head.length));
    if (bytes.length !== parseNumber(length)) throw new Malformed();
    this.target.write(parseNumber(address), new Uint8Array(bytes));
    return OK;
  }

  private setPoint(request: string, on: boolean): Reply {
    const [type, address, length] = request.split(/[,;]/);
    const kind = POINT_TYPES[parseNumber(type)];
    if (kind === undefined) return UNSUPPORTED;
    if (kind === 'swbreak' || kind === 'hwbreak') this.target.setBreakpoint(kind, parseNumber(address), on);
    else this.target.setWatchpoint(kind, parseNumber(address), parseNumber(length), on);
    return OK;
  }

  private chooseThread(request: string): Reply {
    if (request[0] === 'g') this.selected = this.existing(request.slice(1));
    else if (request[0] === 'c') this.resumed = this.existing(request.slice(1));
    else throw new Malformed();
    return OK;
  }

  /** Undefined for 0 and -1, which stand for any thread and for all. */
  private existing(text: string): number | undefined {
    const id = text === '-1' ? 0 : parseNumber(text);
    if (id === 0) return undefined;
    return id === this.stop.thread || this.target.threads.has(id) ? id : undefinedThread();
  }

  private listThreads(fromStart: boolean): Reply {
    const first = fromStart ? 0 : this.threadsListed;
    const threads = this.target.threads.all.slice(first, first + THREADS_PER_REPLY);
    this.threadsListed = first + threads.length;
    return threads.length === 0 ? 'l' : `m${threads.map(({ id }) => id.toString(16)).join(',')}`;
  }

  /** No thread can be held while time passes for the others. To resume one alone is to hear of it alone. */
  private scopeOf(request: string): Scope {
    const actions = request.split(';').map((action) => {
      const [, verb, thread] = /^([cs]|[CS][0-9a-fA-F]{2})(?::(.+))?$/.exec(action) ?? [];
      if (!verb) throw new Malformed();
      return { steps: /^s/i.test(verb), thread: thread === undefined ? undefined : this.existing(thread) };
    });
    const stepping = actions.find(({ steps }) => steps);
    return {
      step: stepping && (stepping.thread ?? this.thread),
      only: actions.length === 1 ? actions[0]!.thread : undefined,
    };
  }

  private resumeAt(address: string, steps: boolean): Work<Reply> {
    const thread = this.resumed ?? this.thread;
    if (address !== '') {
      const pc = BigInt(parseNumber(address));
      this.target.writeRegisters(thread, { pc, npc: pc + BigInt(INSTRUCTION_BYTES) });
    }
    return this.run({ step: steps ? thread : undefined, only: this.resumed });
  }

  private run(scope: Scope): Work<Reply> {
    return this.resume(this.forward.run(scope), scope.only);
  }

  /** Unless it locks the scheduler, GDB does not say which thread is to step. It is then the one that stopped. */
  private reverse(request: string): Reply | Work<Reply> {
    const only = this.resumed;
    if (!this.target.timeline.history.isRepeatable) return UNSUPPORTED;
    if (request === 'c') return this.resume(this.backward.continue({ only }), only);
    if (request === 's') return this.resume(this.backward.step(only ?? this.stop.thread, { only }), only);
    return UNSUPPORTED;
  }

  private *resume(run: Work<Stop>, only?: number): Work<Reply> {
    yield* this.move(run);
    if (only !== undefined) this.stop = { ...this.stop, thread: only };
    if (this.stop.message) this.channel.say(this.stop.message);
    return stopReply(this.stop, this.understood);
  }

  private *move(run: Work<Stop>): Work<void> {
    try {
      this.stop = yield* run;
    } catch (error) {
      if (error instanceof Interrupted) this.stop = this.forward.stopHere(Signal.int);
      else if (!(error instanceof Unrepeatable)) throw error;
      else this.stop = { ...this.restart(error.message), reason: HISTORY_BEGINS };
    }
    this.selected = undefined;
    this.backward.noteStop();
    this.target.forget();
  }

  private restart(message: string): Stop {
    const { timeline } = this.target;
    timeline.moveTo(timeline.history.replayFrom(timeline.history.start));
    return this.forward.stopHere(Signal.trap, message);
  }

  private *monitor(command: string): Work<Reply> {
    try {
      for (const line of yield* monitor(this.target, command, this.thread, this.stop)) this.channel.say(line);
    } catch (error) {
      if (!(error instanceof Interrupted || error instanceof Unrepeatable)) throw error;
      this.channel.say(error.message || 'Interrupted.');
    }
    return OK;
  }
}

function undefinedThread(): never {
  throw new BadInput('There is no such thread.');
}
