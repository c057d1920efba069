import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  accept,
  bind,
  close,
  connect,
  isConnected,
  setOptions,
  stopSending,
} from '../../src/sim/net/stack/sockets.js';
import { isDrained, isReadable, isWritable, send } from '../../src/sim/net/stack/transfer.js';
import { FIN, RST, SYN } from '../../src/sim/net/wire/tcp.js';
import { Random } from '../support/random.js';
import { at, connectedPair, MS, randomBytes, SECOND, segmentIn, Wire } from './wire.js';

const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 40);
const FIRST_SEED = Number(process.env.RANDOM_SEED ?? 1);
const MSS = 1460;
const text = (string) => Buffer.from(string);
const withData = (segments) => segments.filter(({ data }) => data.length > 0);
const gapsOf = (segments) => segments.slice(1).map(({ atNs }, index) => atNs - segments[index].atNs);

/** Two hosts send each other random streams in random pieces, and close. Returns a digest of every frame and its time. */
function exchange(seed, restoreChance) {
  const random = new Random(seed);
  const restores = new Random(seed);
  const wire = new Wire(seed, {
    // Near this time the sequence numbers wrap.
    nowNs: random.pick([0, (2 ** 32 - 0x0b00_0000 - 80_000) * 4000]),
    latencyNs: random.pick([MS / 10, 20 * MS, 700 * MS]),
    jitterNs: random.pick([0, MS, 30 * MS]),
    loss: random.pick([0, 0.05, 0.15]),
    duplication: random.pick([0, 0.1]),
  });
  const size = () => random.pick([300, 2048, 16384, 200_000]);
  const options = () => ({ sendBuffer: size(), receiveBuffer: size(), noDelay: random.chance(0.3) });
  const { a, b, client, server } = connectedPair(options(), options(), wire);
  const ends = [
    [a, client],
    [b, server],
  ].map(([host, socket]) => ({
    host,
    id: socket.id,
    data: randomBytes(random, random.pick([0, 1, random.below(60_000)])),
    sent: 0,
    got: [],
    ended: false,
    pausedUntilNs: 0,
  }));
  const act = (end) => {
    const { host, data } = end;
    const socket = host.socket(end.id);
    while (end.sent < data.length && isWritable(host.state, socket)) {
      const count = send(host, socket, data.subarray(end.sent, end.sent + random.between(1, 5000)));
      expect(count).toBeTypeOf('number');
      end.sent += count;
    }
    if (end.sent === data.length && !socket.cannotSend) stopSending(host, socket);
    while (!end.ended && wire.nowNs >= end.pausedUntilNs && isReadable(host.state, socket)) {
      const bytes = host.read(socket, random.between(1, 5000));
      expect(bytes).toBeInstanceOf(Buffer);
      end.got.push(bytes);
      end.ended = bytes.length === 0;
      if (random.chance(0.02)) end.pausedUntilNs = wire.nowNs + random.below(5 * SECOND);
    }
  };
  const limitNs = wire.nowNs + 20_000 * SECOND;
  while (!ends.every(({ ended, host, id }) => ended && isDrained(host.socket(id)))) {
    expect(wire.nowNs, `seed ${seed} is stuck`).toBeLessThan(limitNs);
    ends.forEach(act);
    wire.step(wire.nowNs + 5 * SECOND);
    if (restores.chance(restoreChance)) restores.pick([a, b]).restore();
  }
  expect(Buffer.concat(ends[0].got).equals(ends[1].data), `seed ${seed}`).toBe(true);
  expect(Buffer.concat(ends[1].got).equals(ends[0].data), `seed ${seed}`).toBe(true);
  for (const { host, id } of ends) close(host, host.socket(id));
  wire.run(600 * SECOND);
  expect([a.state.sockets.length, b.state.sockets.length], 'only the listener is left').toEqual([0, 1]);
  return wire.captured
    .reduce((hash, { atNs, frame }) => hash.update(`${atNs}`).update(frame), createHash('sha1'))
    .digest('hex');
}

describe('TCP over a link that loses, repeats and reorders', () => {
  it('delivers both streams intact, and leaves nothing behind', () => {
    for (let round = 0; round < ROUNDS; round++) exchange(FIRST_SEED + round, 0);
  }, 0);

  it('sends the same frames at the same times with checkpoints in between', () => {
    for (let round = 0; round < ROUNDS / 4; round++) {
      expect(exchange(FIRST_SEED + round, 0.05)).toBe(exchange(FIRST_SEED + round, 0));
    }
  }, 0);
});

describe('opening', () => {
  it('is refused by a closed port', () => {
    const { wire, a } = connectedPair();
    const socket = a.open('tcp');
    expect(connect(a, socket, at('10.0.0.12', 81))).toBe('EINPROGRESS');
    expect(connect(a, socket, at('10.0.0.12', 81))).toBe('EALREADY');
    wire.run();
    expect(isWritable(a.state, socket)).toBe(true);
    expect(a.read(socket)).toBe('ECONNREFUSED');
  });

  it('repeats its SYN after 1, 2, 4 … seconds (RFC 6298), and gives up after 75', () => {
    const { wire, a } = connectedPair();
    wire.loss = 1;
    const socket = a.open('tcp');
    connect(a, socket, at('10.0.0.12', 80));
    wire.run(75 * SECOND - 1);
    expect(gapsOf(wire.segments())).toEqual([1, 2, 4, 8, 16, 32].map((seconds) => seconds * SECOND));
    expect(socket.error).toBe(null);
    wire.run();
    expect(socket.error).toBe('ETIMEDOUT');
  });

  it('works when both ends open at once (RFC 9293, figure 7)', () => {
    const { wire, a, b } = connectedPair();
    const [left, right] = [a.open('tcp', 1000), b.open('tcp', 2000)];
    connect(a, left, at('10.0.0.12', 2000));
    connect(b, right, at('10.0.0.11', 1000));
    wire.run();
    send(a, left, text('hello'));
    wire.run(SECOND);
    expect(b.read(right)).toEqual(text('hello'));
    expect(wire.segments().length).toBeLessThan(10);
  });

  it('makes connections beyond the backlog wait until there is room', () => {
    const { wire, a, b } = connectedPair();
    const listener = b.listen(90, {}, 2);
    const clients = Array.from({ length: 6 }, () => a.open('tcp'));
    for (const client of clients) connect(a, client, at('10.0.0.12', 90));
    wire.run();
    expect(clients.filter(isConnected).length).toBe(4);
    while (accept(b, listener) !== 'EWOULDBLOCK');
    wire.run(2 * SECOND);
    expect(clients.every(isConnected)).toBe(true);
  });

  it('recovers when the peer has restarted and uses the same port (RFC 9293, figure 9)', () => {
    const { wire, a, b, client, server, listener } = connectedPair();
    a.state.sockets = [];
    const again = a.open('tcp', client.local.port);
    connect(a, again, at('10.0.0.12', 80));
    wire.run(2 * SECOND);
    expect(b.read(server)).toBe('ECONNRESET');
    expect(accept(b, listener)).toMatchObject({ remote: again.local });
  });
});

describe('sending', () => {
  it('starts with three segments (RFC 5681), and sends half as many again each round trip', () => {
    const big = { sendBuffer: 200_000, receiveBuffer: 200_000 };
    const { wire, a, client } = connectedPair(big, big, new Wire(1, { latencyNs: 5 * MS }));
    send(a, client, new Uint8Array(100 * MSS));
    wire.run(35 * MS);
    const times = withData(wire.segments()).map(({ atNs }) => atNs);
    expect([...new Set(times)].map((time) => times.filter((other) => other === time).length)).toEqual([
      3, 3, 6, 9,
    ]);
  });

  it('retransmits after three duplicate ACKs, with no time-out, also for two losses in a window', () => {
    const { wire, a, b, client, server } = connectedPair({ sendBuffer: 60_000 }, { receiveBuffer: 60_000 });
    let count = 0;
    wire.drop = (frame) => segmentIn(frame)?.data.length > 0 && [20, 22].includes(++count);
    send(a, client, new Uint8Array(40 * MSS));
    wire.run(100 * MS);
    expect(b.read(server).length).toBe(40 * MSS);
    expect(a.state.counters.tcp).toMatchObject({
      fastRetransmits: 1,
      segmentsRetransmitted: 2,
      retransmitTimeouts: 0,
    });
  });

  it('doubles its time-out, sends one segment each time, and at last gives up', () => {
    const { wire, a, client } = connectedPair();
    wire.loss = 1;
    send(a, client, new Uint8Array(3 * MSS));
    wire.run(600 * SECOND);
    const gaps = gapsOf(withData(wire.segments()).slice(2));
    expect(gaps.slice(1, 7)).toEqual(gaps.slice(0, 6).map((gap) => 2 * gap));
    expect(Math.max(...gaps)).toBe(60 * SECOND);
    expect(a.read(client)).toBe('ETIMEDOUT');
  });

  it.each([
    [false, [1, 9]],
    [true, Array(10).fill(1)],
  ])('gathers small writes unless noDelay (%s)', (noDelay, lengths) => {
    const { wire, a, client } = connectedPair({ noDelay });
    for (let index = 0; index < 10; index++) send(a, client, text('x'));
    wire.run(SECOND);
    expect(withData(wire.segments()).map(({ data }) => data.length)).toEqual(lengths);
  });

  it('probes a closed window for as long as the peer answers, and survives a lost window update', () => {
    const { wire, a, b, client, server } = connectedPair({}, { receiveBuffer: 4096 });
    send(a, client, new Uint8Array(8000));
    wire.run(3600 * SECOND);
    expect(server.received.length).toBe(4096);
    expect(a.state.counters.tcp.windowProbesSent).toBeGreaterThan(50);
    wire.loss = 1;
    b.read(server);
    wire.loss = 0;
    wire.run(61 * SECOND);
    expect(b.read(server).length).toBe(8000 - 4096);
  });

  it('does not trade ACKs for ever with a peer that has lost step', () => {
    const { wire, a, client, server } = connectedPair();
    client.connection.rcvNxt += 1000;
    server.connection.rcvNxt += 1000;
    send(a, client, text('x'));
    wire.run(100 * MS);
    expect(wire.segments().length).toBeLessThan(6);
  });

  it('uses a window beyond 64 KiB (RFC 7323)', () => {
    const big = { sendBuffer: 256 * 1024, receiveBuffer: 256 * 1024 };
    const { wire, a, client, server } = connectedPair(big, big);
    send(a, client, new Uint8Array(250_000));
    wire.run(SECOND);
    expect(server.received.length).toBe(250_000);
    expect(client.connection.maxSndWnd).toBeGreaterThan(200_000);
  });

  it('holds senders to the pool, and still lets each make progress', () => {
    const { wire, a, b, client, server } = connectedPair();
    a.state.settings.poolBytes = b.state.settings.poolBytes = 4096;
    expect(send(a, client, new Uint8Array(16384))).toBe(4096);
    expect(send(a, client, new Uint8Array(1))).toBe('EWOULDBLOCK');
    wire.run(SECOND);
    expect(send(a, client, new Uint8Array(16384))).toBe(4096);
    wire.run(SECOND);
    expect([b.read(server).length, b.state.counters.pool.drops > 0]).toEqual([4096, true]);
    wire.run(10 * SECOND);
    expect(b.read(server).length).toBe(4096);
  });
});

describe('closing', () => {
  it('keeps the other direction open after a half-close, then holds the port in TIME-WAIT', () => {
    const { wire, a, b, client, server } = connectedPair();
    stopSending(a, client);
    wire.run(3600 * SECOND);
    expect([client.connection.state, server.connection.state]).toEqual(['fin-wait-2', 'close-wait']);
    expect([b.read(server), send(a, client, text('x'))]).toEqual([text(''), 'EPIPE']);
    send(b, server, text('answer'));
    close(b, server);
    wire.run();
    expect([a.read(client), a.read(client)]).toEqual([text('answer'), text('')]);
    close(a, client);
    expect(bind(a, a.open('tcp'), client.local)).toBe('EADDRINUSE');
    expect(bind(a, a.open('tcp', 0, { reuseAddress: true }), client.local)).toBe(undefined);
    wire.run(61 * SECOND);
    expect(a.state.sockets).not.toContain(client);
  });

  it('goes through CLOSING when both ends close at once', () => {
    const { wire, a, b, client, server } = connectedPair();
    stopSending(a, client);
    stopSending(b, server);
    wire.run(wire.latencyNs);
    expect([client.connection.state, server.connection.state]).toEqual(['closing', 'closing']);
    wire.run();
    expect([client.connection.state, server.connection.state]).toEqual(['time-wait', 'time-wait']);
    expect(wire.segments().map(({ flags }) => flags & (SYN | FIN | RST))).toEqual([FIN, FIN, 0, 0]);
  });

  it('reports an abort once, after the data that came before it', () => {
    const { wire, a, b, client, server } = connectedPair();
    send(a, client, text('last words'));
    close(a, client, true);
    wire.run();
    expect([b.read(server), b.read(server), b.read(server)]).toEqual([
      text('last words'),
      'ECONNRESET',
      text(''),
    ]);
    expect(send(b, server, text('x'))).toBe('EPIPE');
  });

  it('resets a peer that sends to a closed socket, and those that a closed listener had not accepted', () => {
    const { wire, a, b, client, server, listener } = connectedPair();
    const waiting = a.open('tcp');
    connect(a, waiting, at('10.0.0.12', 80));
    close(b, server);
    wire.run();
    send(a, client, text('anyone?'));
    close(b, listener);
    wire.run();
    expect([client.error, waiting.error, b.state.sockets]).toEqual(['ECONNRESET', 'ECONNRESET', []]);
  });

  it('finds a dead peer by keep-alive, and leaves a live one alone', () => {
    const { wire, a, client } = connectedPair();
    setOptions(a, client, { keepAlive: true });
    wire.run(5 * 3600 * SECOND);
    expect([isConnected(client), a.state.counters.tcp.keepAliveProbes]).toEqual([true, 2]);
    wire.loss = 1;
    wire.run(2 * 3600 * SECOND);
    expect(client.error).toBe('ETIMEDOUT');
  });
});
