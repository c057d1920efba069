import { describe, expect, it } from 'vitest';
import { siteOf } from '../../src/sim/net/gateway/config.js';
import { FORWARD_WINDOW } from '../../src/sim/net/gateway/types.js';
import { interfaceAddress, setAddress } from '../../src/sim/net/stack/interfaces.js';
import { addRoute } from '../../src/sim/net/stack/routes.js';
import { accept, close, connect } from '../../src/sim/net/stack/sockets.js';
import { receive, send } from '../../src/sim/net/stack/transfer.js';
import { Random } from '../support/random.js';
import { ask, bootpRequest, CONFIG, dnsQuery, download, tftpRequest } from './requests.js';
import { at, ip, MS, randomBytes, SECOND, Wire } from './wire.js';

const text = (string) => Buffer.from(string);
const base64 = (bytes) => Buffer.from(bytes).toString('base64');

function site(config = {}, wire = new Wire()) {
  return { wire, gateway: wire.gateway({ ...CONFIG, ...config }), host: wire.host('10.0.0.11') };
}

describe('configuration', () => {
  it('gives boards the free addresses from host 11 on, also in a small network', () => {
    const addresses = (config) => siteOf(config).hosts.map(({ address }) => address & 0xff);
    expect(
      addresses({ boards: [{ name: 'a' }, { name: 'b', address: '10.0.0.11' }, { name: 'c' }] }),
    ).toEqual([12, 11, 13]);
    expect(addresses({ address: '192.168.7.2/30', boards: [{ name: 'a' }] })).toEqual([1]);
  });

  it.each([
    [{ address: '10.0.0.0/24' }, /not a host's address/],
    [{ address: '010.0.0.1/24' }, /not a host's address/],
    [{ address: '127.0.0.1/8' }, /not a host's address/],
    [{ address: '10.0.0.1/30' }, /too few addresses/],
    [{ domain: 'a..b' }, /no domain name/],
    [{ boards: [{ name: 'two words' }] }, /no host name/],
    [{ boards: [{ name: 'Gateway' }] }, /is taken/],
    [{ boards: [{ name: 'a', address: '10.0.0.1' }] }, /is taken/],
    [{ boards: [{ name: 'a', address: '10.0.1.5' }] }, /not that of a host on 10.0.0.0\/24/],
  ])('refuses %j', (config, message) => {
    expect(() => siteOf({ ...CONFIG, ...config })).toThrow(message);
  });
});

it('answers DHCP requests for its own offers only', () => {
  const wire = new Wire();
  wire.gateway(CONFIG);
  const host = wire.host();
  const socket = host.open('udp', 68, { broadcast: true });
  const answer = (...options) => {
    const reply = ask(host, 67, bootpRequest(host, [[53, 3], ...options]), socket, '255.255.255.255');
    return typeof reply === 'string' ? 'none' : reply[242];
  };
  expect(answer([50, 10, 0, 0, 11], [54, 10, 0, 0, 1])).toBe(5);
  expect(answer([50, 10, 0, 0, 12])).toBe(6);
  expect(answer([50, 10, 0, 0, 11], [54, 10, 0, 0, 2])).toBe('none');
});

it('names a board by the address that it chose itself', () => {
  const { wire, host } = site();
  wire.host('10.0.0.77');
  expect([...ask(host, 53, dnsQuery('payload')).subarray(-4)]).toEqual([10, 0, 0, 77]);
});

it('tells a guest at once that there is no other network', () => {
  const { wire, host } = site();
  addRoute(host.state, { destination: 0, mask: 0, gateway: ip('10.0.0.1'), direct: false });
  const socket = host.open('tcp');
  connect(host, socket, at('192.0.2.1', 80));
  wire.run();
  expect(socket.error).toBe('ENETUNREACH');
});

it('files syslog messages by board, facility and severity', () => {
  const { gateway, host } = site();
  for (const message of ["<34>su: 'su root' failed\n", '<999>odd']) ask(host, 514, text(message));
  expect(gateway.syslog).toMatchObject([
    { board: 0, address: '10.0.0.11', facility: 4, severity: 2, message: "su: 'su root' failed" },
    { facility: 1, severity: 5, message: '<999>odd' },
  ]);
});

describe('TFTP', () => {
  it('delivers files of every awkward length over a bad link, and then forgets them', () => {
    for (const [seed, length] of [0, 1, 511, 512, 1024, 30_000].entries()) {
      const file = randomBytes(new Random(seed), length);
      const { wire, gateway, host } = site(
        { files: new Map([['a/b', file]]) },
        new Wire(seed, { loss: 0.1, duplication: 0.1, jitterNs: MS }),
      );
      expect(download(host, '/a/b').equals(file)).toBe(true);
      expect(download(host, 'a/b', 'OCTET', 2000).equals(file)).toBe(true);
      wire.run(20 * SECOND);
      expect(gateway.gateway.statistics().sockets.filter(({ remote }) => remote)).toEqual([]);
    }
  });

  it('translates line ends in netascii, also across blocks', () => {
    const { host } = site({ files: new Map([['t', text('1234567\nab\rc')]]) });
    expect(download(host, 't', 'netascii', 8)).toEqual(text('1234567\r\nab\r\0c'));
  });

  it('refuses unknown files, modes and writes', () => {
    const { host } = site({ files: new Map([['t', text('')]]) });
    const codes = [
      download(host, '../t'),
      download(host, 't', 'mail'),
      ask(host, 69, tftpRequest(2, 't', 'octet'))[3],
    ];
    expect(codes).toEqual([1, 4, 2]);
  });
});

describe('a forward', () => {
  function connected() {
    const { wire, gateway, host } = site();
    const listener = host.listen(7);
    gateway.apply({ kind: 'connect', id: 1, board: 0, port: 7 });
    let server;
    wire.runUntil(() => typeof (server = accept(host, listener)) === 'object');
    const total = (kind) =>
      gateway.events
        .filter((event) => event.kind === kind)
        .reduce((sum, event) => sum + (event.bytes ?? event.data.length), 0);
    return { wire, gateway, host, server, total };
  }

  it('echoes a megabyte at 5% loss, through checkpoints, and ends cleanly', () => {
    const { wire, gateway, host, server } = connected();
    const random = new Random(1);
    const data = randomBytes(random, 1_000_000);
    Object.assign(wire, { loss: 0.05, jitterNs: MS });
    let [sent, credit, closed] = [0, FORWARD_WINDOW, undefined];
    const echoed = [];
    while (!closed) {
      if (credit > 0 && sent < data.length) {
        const piece = data.subarray(sent, sent + credit);
        gateway.apply({ kind: 'data', id: 1, data: base64(piece) });
        [sent, credit] = [sent + piece.length, credit - piece.length];
        if (sent === data.length) gateway.apply({ kind: 'end', id: 1 });
      }
      const waiting = server.orphaned ? 'closed' : receive(host, server, 5000, true);
      if (waiting.data?.length === 0) close(host, server);
      else if (waiting.data && server.sending.length < 10_000)
        host.read(server, send(host, server, waiting.data));
      else expect(wire.step(wire.nowNs + 600 * SECOND)).toBe(true);
      if (random.chance(0.005)) gateway.restore();
      for (let event; (event = gateway.events.shift());) {
        if (event.kind === 'credit') credit += event.bytes;
        if (event.kind === 'closed') closed = event;
        if (event.kind !== 'data') continue;
        echoed.push(event.data);
        gateway.apply({ kind: 'credit', id: 1, bytes: event.data.length });
      }
    }
    expect([closed.error, Buffer.concat(echoed).equals(data)]).toEqual([null, true]);
  });

  it('holds each end to what the other takes', () => {
    const { wire, gateway, host, server, total } = connected();
    gateway.apply({ kind: 'data', id: 1, data: base64(new Uint8Array(FORWARD_WINDOW)) });
    for (let round = 0; round < 100; round++) {
      send(host, server, new Uint8Array(16384));
      wire.run(SECOND);
    }
    expect(total('data')).toBe(FORWARD_WINDOW);
    expect(total('credit')).toBeLessThan(FORWARD_WINDOW / 4);
    gateway.apply({ kind: 'data', id: 1, data: base64(new Uint8Array(total('credit') + 1)) });
    expect(gateway.events.at(-1).error).toMatch(/more than the gateway had room for/);
  });

  it("passes on the guest's last data and its reset, and the host's abort", () => {
    const first = connected();
    send(first.host, first.server, text('bye'));
    close(first.host, first.server, true);
    first.wire.run();
    expect(first.gateway.events).toMatchObject([
      { kind: 'data' },
      { kind: 'closed', error: 'The guest reset the connection.' },
    ]);
    const second = connected();
    second.gateway.apply({ kind: 'abort-all' });
    second.wire.run();
    expect([second.server.error, second.gateway.events]).toEqual(['ECONNRESET', []]);
  });

  it('waits for a board that is still starting, and later reports a closed port at once', () => {
    const wire = new Wire();
    const [gateway, host] = [wire.gateway(CONFIG), wire.host()];
    gateway.apply({ kind: 'connect', id: 1, board: 0, port: 7 });
    wire.run(20 * SECOND);
    setAddress(host, host.state.ethernet, interfaceAddress(ip('10.0.0.50')));
    wire.run(SECOND);
    const listener = host.listen(7);
    wire.run(2 * SECOND);
    expect(accept(host, listener)).toBeTypeOf('object');
    gateway.apply({ kind: 'connect', id: 2, board: 0, port: 8 });
    wire.run();
    expect(gateway.events).toEqual([
      { kind: 'closed', id: 2, error: 'Nothing listens on port 8 of 10.0.0.50.' },
    ]);
  });

  it('says that a board has put itself on another network', () => {
    const { wire, gateway } = site();
    gateway.apply({ kind: 'connect', id: 1, board: 1, port: 7 });
    wire.host('192.168.1.10');
    wire.run();
    expect(gateway.events).toMatchObject([
      { error: expect.stringContaining('uses 192.168.1.10, which is not on 10.0.0.0/24') },
    ]);
  });

  it('brings each UDP peer its own answers', () => {
    const { wire, gateway, host } = site();
    const server = host.open('udp', 7);
    for (const id of [5, 6]) gateway.apply({ kind: 'datagram', id, board: 0, port: 7, data: base64([id]) });
    wire.run();
    for (const { data, from } of server.datagrams.toReversed()) send(host, server, data, from);
    wire.run();
    expect(gateway.events).toEqual([6, 5].map((id) => ({ kind: 'datagram', id, data: Uint8Array.of(id) })));
  });
});
