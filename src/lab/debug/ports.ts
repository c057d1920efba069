/** The service's loopback ports: for each board, at most one for GDB and one for its console. */
import type { Boards } from '../boards/boards.js';
import type { Context } from '../context.js';
import { conflict, messageOf, shuttingDown, tooMany } from '../errors.js';
import { Turns } from '../turns.js';
import { consoleStream } from './console-stream.js';
import type { Debuggers } from './debuggers.js';
import { LoopbackPort, type PortOptions } from './loopback-port.js';

export const MAX_PORTS = 1024;

type Use = 'gdb' | 'console';

export interface ConsolePortOptions {
  protocol?: 'raw' | 'telnet';
  history?: boolean;
}

interface Opened {
  board: string;
  listener: LoopbackPort;
  /** The options, for telling a repeated request from another. */
  settings: string;
  closed: AbortController;
}

export class Ports {
  private readonly opened = new Map<string, Opened>();
  private readonly turns = new Turns();

  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
    private readonly debuggers: Debuggers,
  ) {}

  gdb(board: string): Promise<number> {
    return this.open(board, 'gdb', '', { protocol: 'gdb', open: () => this.debuggers.onBoard(board) });
  }

  console(board: string, { protocol = 'raw', history = false }: ConsolePortOptions): Promise<number> {
    const open: PortOptions['open'] = async () => consoleStream(this.boards, board, history);
    return this.open(board, 'console', `${protocol} ${history}`, { protocol, open });
  }

  /** With its connections. */
  close(board: string, use: Use): void {
    this.shut(`${use} ${board}`);
  }

  private open(
    board: string,
    use: Use,
    settings: string,
    options: Omit<PortOptions, 'refused'>,
  ): Promise<number> {
    const key = `${use} ${board}`;
    return this.turns.take(async () => {
      this.boards.get(board);
      const earlier = this.opened.get(key);
      if (earlier?.settings === settings) return earlier.listener.port;
      if (earlier) throw conflict('The board has a console port with other options. DELETE it first.');
      this.makeRoom();
      const refused = (error: unknown): void =>
        this.context.logger.info(
          { board, cause: messageOf(error) },
          `a connection to a ${use} port was refused`,
        );
      const listener = await LoopbackPort.listen({ ...options, refused });
      const closed = new AbortController();
      this.opened.set(key, { board, listener, settings, closed });
      void this.closeWithBoard(key, board, closed.signal);
      if (this.context.changes.closed) throw shuttingDown();
      return listener.port;
    });
  }

  private async closeWithBoard(key: string, board: string, signal: AbortSignal): Promise<void> {
    try {
      while (this.boards.find(board)) await this.context.changes.next(board, signal);
    } catch {
      // The port has been closed, or the lab.
    }
    if (!signal.aborted) this.shut(key);
  }

  private makeRoom(): void {
    if (this.opened.size < MAX_PORTS) return;
    const isSpare = ({ board, listener }: Opened): boolean =>
      !listener.inUse && this.boards.find(board)?.view.stop !== null;
    const [key] = [...this.opened].find(([, opened]) => isSpare(opened)) ?? [];
    if (key === undefined) throw tooMany(`The service has its limit of ${MAX_PORTS} ports. DELETE some.`);
    this.shut(key);
  }

  private shut(key: string): void {
    const opened = this.opened.get(key);
    this.opened.delete(key);
    opened?.closed.abort();
    opened?.listener.close();
  }
}
