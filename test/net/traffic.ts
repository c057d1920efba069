/** A conversation in every protocol that the stack and the gateway speak. */
import { interfaceAddress, setAddress } from '../../src/sim/net/stack/interfaces.js';
import { addRoute } from '../../src/sim/net/stack/routes.js';
import { accept, close, connect } from '../../src/sim/net/stack/sockets.js';
import { send } from '../../src/sim/net/stack/transfer.js';
import { encodeIcmp } from '../../src/sim/net/wire/icmp.js';
import { ask, bootpRequest, CONFIG, dnsQuery, download, ntpRequest } from './requests.js';
import { at, ip, SECOND, Wire } from './wire.js';

export function converse(wire = new Wire()) {
  const gateway = wire.gateway({ ...CONFIG, files: new Map([['table', Buffer.alloc(3000, 'table')]]) });
  const host = wire.host();
  const bootp = host.open('udp', 68, { broadcast: true });
  for (const options of [
    [],
    [[53, 1]],
    [
      [53, 3],
      [50, 10, 0, 0, 11],
    ],
    [
      [53, 3],
      [50, 10, 0, 0, 99],
    ],
  ]) {
    ask(host, 67, bootpRequest(host, options), bootp, '255.255.255.255');
  }
  setAddress(host, host.state.ethernet, interfaceAddress(ip('10.0.0.11'), ip('255.255.255.0')));
  addRoute(host.state, { destination: 0, mask: 0, gateway: ip('10.0.0.1'), direct: false });

  for (const question of [
    ['PayLoad.cluster.test'],
    ['gateway'],
    ['11.0.0.10.in-addr.arpa', 12],
    ['obc', 28],
    ['example.org'],
  ]) {
    ask(host, 53, dnsQuery(...question));
  }
  wire.run(90.5 * SECOND - wire.nowNs - wire.latencyNs);
  ask(host, 123, ntpRequest());
  ask(host, 37, Buffer.from('\n'));
  ask(host, 514, Buffer.from('<14>obc: ready'));
  ask(host, 40_000, Buffer.from('nobody'));
  ask(host, 40_000, Buffer.from('far away'), undefined, '192.0.2.1');
  download(host, 'table');
  download(host, 'table', 'octet', 2000);
  download(host, 'missing');
  const raw = host.open('icmp');
  for (const length of [55, 4000]) {
    ask(host, 0, encodeIcmp({ type: 8, code: 0, rest: length, data: Buffer.alloc(length, 'ping') }), raw);
  }

  connect(host, host.open('tcp'), at('10.0.0.1', 40_001));
  const listener = host.listen(40_002, { receiveBuffer: 4096 });
  gateway.apply({ kind: 'connect', id: 1, board: 0, port: 40_002 });
  gateway.apply({ kind: 'data', id: 1, data: Buffer.alloc(20_001, 'stream').toString('base64') });
  gateway.apply({ kind: 'end', id: 1 });
  wire.run(5 * SECOND);
  const server = accept(host, listener);
  while (host.read(server).length > 0) wire.run(SECOND);
  send(host, server, Buffer.from('thanks'));
  close(host, server);
  wire.run(SECOND);
  return { wire, gateway, host };
}
