/** One connection from GDB: bytes in, bytes out, and work that its owner does in slices. */
import { BadInput } from '../../errors.js';
import { KiB, MiB } from '../../units.js';
import { printable } from '../printable.js';
import { Interrupted, type Work } from '../replay/moments.js';
import type { Timeline } from '../replay/timeline.js';
import { Commands, type Reply } from './commands.js';
import { frame, Malformed, PacketReader, toHex } from './packets.js';
import { Target } from './target.js';

/** GDB sends one packet at a time. A client that gets this far ahead is dropped. */
export const MAX_QUEUED_BYTES = 1 * MiB;
const BYTES_PER_QUEUED_PACKET = 64;
const OUTPUT_PIECE_BYTES = 4 * KiB;
const MAX_NOTICES = 4;
/** EINVAL and EFAULT. */
const Failure = { malformed: 'E16', refused: 'E0e' };
const BRANCHED =
  'This is now a private copy of the run. It gets no further input, and its console appears here.';

export interface Connection {
  send(bytes: Uint8Array): void;
  /** The session has ended, and is not to be used again. */
  close(): void;
}

export class GdbSession {
  private readonly reader = new PacketReader();
  private readonly commands: Commands;
  /** Undefined stands for a packet that was too long. */
  private readonly queue: (string | undefined)[] = [];
  private queuedBytes = 0;
  private job: Work<Reply> | undefined;
  private attached = false;
  private interrupted = false;
  private acknowledging = true;
  private lastSent: Uint8Array | undefined;
  private console: number[] = [];
  /** What the user should know, kept until GDB can be told. Its error replies have no room for words. */
  private readonly notices = new Set<string>();
  private state: 'open' | 'closing' | 'closed' = 'open';

  constructor(
    private readonly timeline: Timeline,
    private readonly connection: Connection,
  ) {
    this.commands = new Commands(new Target(timeline), {
      say: (text) => this.say(text),
      stopAcknowledging: () => (this.acknowledging = false),
      hangUp: () => (this.state = 'closing'),
    });
    timeline.onConsole = (byte) => void this.console.push(byte);
    timeline.onBranch = () => this.notices.add(BRANCHED);
    this.job = this.commands.attach();
  }

  receive(bytes: Uint8Array): void {
    for (const incoming of this.reader.read(bytes)) {
      if (this.state === 'closed') return;
      if (incoming.kind === 'interrupt') {
        // One that comes after its stop is late, and must not end the next run.
        this.interrupted = this.queue.length > 0 || (this.job !== undefined && this.attached);
      } else if (incoming.kind === 'resend') {
        if (this.acknowledging && this.lastSent) this.connection.send(this.lastSent);
        this.lastSent = undefined;
      } else {
        if (this.acknowledging) this.connection.send(Buffer.from(incoming.kind === 'garbled' ? '-' : '+'));
        if (incoming.kind !== 'garbled') this.enqueue(incoming.kind === 'packet' ? incoming.text : undefined);
      }
    }
  }

  /** Works for one slice. Returns whether it wants another, as opposed to waiting for bytes or for the live board. */
  work(): boolean {
    while (this.state === 'open') {
      if (this.job) {
        const wish = this.advance(this.job);
        if (wish) return wish === 'more';
      } else if (this.queue.length > 0) {
        this.start(this.queue.shift());
      } else {
        return (this.interrupted = false);
      }
      if (this.state === 'open' && !this.timeline.history.keepGoing()) return true;
    }
    this.close();
    return false;
  }

  /** Call about once a second while `work` wants more. GDB ignores a notice that it does not know, and waits on. */
  keepAlive(): void {
    if (this.job) this.connection.send(frame('flatsat:busy', '%'));
  }

  /** Takes the probes off a live board, and leaves it paused. */
  close(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.job?.return(undefined);
    this.timeline.dispose();
    this.connection.close();
  }

  private enqueue(packet: string | undefined): void {
    this.queue.push(packet);
    this.queuedBytes += BYTES_PER_QUEUED_PACKET + (packet?.length ?? 0);
    if (this.queuedBytes > MAX_QUEUED_BYTES) this.close();
  }

  private start(packet: string | undefined): void {
    this.queuedBytes -= BYTES_PER_QUEUED_PACKET + (packet?.length ?? 0);
    try {
      if (packet === undefined) throw new Malformed();
      const answer = this.commands.answer(packet);
      if (typeof answer === 'object') this.job = answer;
      else this.reply(answer);
    } catch (error) {
      if (!(error instanceof Malformed || error instanceof BadInput)) throw error;
      const isChange = /^[GPMXZ]/.test(packet ?? '');
      if (error instanceof BadInput && isChange && this.notices.size < MAX_NOTICES)
        this.notices.add(error.message);
      this.reply(error instanceof Malformed ? Failure.malformed : Failure.refused);
    }
  }

  /** Returns what the job wants next, or undefined when it is done. */
  private advance(job: Work<Reply>): 'more' | 'wait' | undefined {
    let step = job.next();
    if (!step.done && this.interrupted && this.attached) {
      this.interrupted = false;
      step = job.throw(new Interrupted());
    }
    if (this.attached) this.flush();
    if (!step.done) return step.value;
    this.job = undefined;
    this.attached = true;
    this.reply(step.value);
    return undefined;
  }

  private say(text: string): void {
    this.flush();
    this.output(Buffer.from(`${printable(text)}\n`));
  }

  private flush(): void {
    for (const notice of this.notices) this.output(Buffer.from(`${notice}\n`));
    this.notices.clear();
    this.output(Buffer.from(this.console));
    this.console = [];
  }

  private output(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += OUTPUT_PIECE_BYTES) {
      this.reply(`O${toHex(bytes.subarray(at, at + OUTPUT_PIECE_BYTES))}`);
    }
  }

  private reply(text: Reply): void {
    if (text !== undefined) this.connection.send((this.lastSent = frame(text)));
  }
}
