/** The built-in executive's network, as its programs and Wireshark see it. */
import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { BUILD_TIMEOUT_MS, run, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';
import { guest, runCluster } from './rig.js';
import { dissect, protocolsIn } from './tshark.js';

const MS = 1_000_000;
const TOTAL_BYTES = 10 << 20;
const EXITED = { reason: 'exit', exitCode: 0 };
const hasCompiler = has('sparc64-linux-gnu-gcc');
const hasTshark = has('tshark');
const hashOf = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

describe.runIf(hasCompiler).each(WIDTHS)(
  'a program built with %s',
  { timeout: BUILD_TIMEOUT_MS },
  (width) => {
    it('has BSD sockets on its loopback interface', async () => {
      const { text, ending } = run(await guest('sockets', width));
      expect([text, ending]).toEqual(['0 failures\n', EXITED]);
    });

    it("uses the gateway's services, a tap, aliases and routes", async () => {
      const boards = [{ name: 'obc', image: await guest('services', width) }];
      const { consoles, endings, syslog } = runCluster({ boards, gateway: { epochSeconds: 1_000_000_000 } });
      // It waits for 61 seconds, and `date -ud @1000000061` gives this.
      expect(consoles[0]).toMatch(
        /^bootpc: eth0: inet 10\.0\.0\.11 .*\n2001-09-09 01:47:41\n[^]*\n0 failures\n$/,
      );
      expect(endings).toEqual([EXITED]);
      // RFC 5424 numbers local3 and a warning so.
      expect(syslog).toMatchObject([{ facility: 19, severity: 4, message: 'services: battery at 40%' }]);
    });

    it('takes addresses, servers, a priority and a pool from its configuration, and broadcasts', async () => {
      const images = [await guest('fixed', width, '-DNODE=1'), await guest('fixed', width, '-DNODE=2')];
      const { consoles, syslog, statistics } = runCluster({
        boards: images.map((image) => ({ image })),
        gateway: { address: '192.168.7.1/25', domain: 'rig.test', epochSeconds: 1_000_000_000 },
      });
      expect(consoles).toEqual(['0 failures\n', '0 failures\n']);
      expect(syslog).toMatchObject([
        { address: '192.168.7.21', message: expect.stringMatching(/^fixed: sent at 100000000[01]$/) },
      ]);
      expect(statistics[1].pool).toMatchObject({ datagrams: 8, drops: 8 });
    });
  },
);

describe.runIf(hasCompiler)("the executive's network", { timeout: BUILD_TIMEOUT_MS }, () => {
  it('goes on from checkpoints in the middle of every kind of wait', async () => {
    const boards = [{ image: await guest('sockets', '-m32') }];
    const cutsNs = Array.from({ length: 24 }, (_, index) => (index + 1) * 250 * MS);
    expect(runCluster({ boards }, { cutsNs })).toEqual(runCluster({ boards }));
  });

  it('survives senseless calls, in a state that a checkpoint takes', async () => {
    const boards = [{ image: await guest('hostile') }];
    const cutsNs = Array.from({ length: 9 }, (_, index) => (index + 1) * 2000 * MS);
    const cut = runCluster({ boards }, { cutsNs, endNs: 20_000 * MS });
    // A dot is a thousand calls.
    expect(cut.consoles[0]).toMatch(/^\.{20,}$/);
    expect(cut.endings).toEqual([null]);
    expect(cut).toEqual(runCluster({ boards }, { endNs: 20_000 * MS }));
  });

  it.runIf(hasTshark)('sends sound frames in every protocol, and counts them as tshark does', async () => {
    const boards = [{ name: 'obc', image: await guest('services', '-m32') }];
    const { pcap, consoles, statistics } = runCluster({ boards });
    const frames = dissect(pcap, ['eth.src', 'frame.len']);
    expect(protocolsIn(frames)).toEqual(
      expect.arrayContaining(['arp', 'icmp', 'dhcp', 'dns', 'ntp', 'syslog']),
    );
    expect(frames.filter(({ faulty }) => faulty)).toEqual([]);

    const [ethernet] = statistics[0].interfaces;
    const sent = frames.filter((frame) => frame['eth.src'] === ethernet.mac).length;
    // The program's tap takes one.
    const received = frames.length - sent - 1;
    expect([ethernet.packetsSent, ethernet.packetsReceived]).toEqual([sent, received]);
    expect(consoles[0]).toMatch(new RegExp(`Rx packets:${received} .*\n.*Tx packets:${sent} `));
  });
});

describe.runIf(hasCompiler)('10 MiB between two boards at 5% loss', () => {
  let setup, whole;

  beforeAll(async () => {
    const image = await guest('transfer', '-m32');
    const boards = ['sender', 'receiver'].map((name) => ({ name, image }));
    setup = { boards, network: { loss: 0.05 }, seed: 7 };
    whole = runCluster(setup);
  }, BUILD_TIMEOUT_MS);

  it('arrive intact', () => {
    expect(whole.consoles[1]).toContain(`\n${TOTAL_BYTES} bytes, 0 wrong words\n`);
    expect(whole.endings).toEqual([EXITED, EXITED]);
  });

  it('give the same pcap file again, also through checkpoints, and another with another seed', () => {
    const again = runCluster(setup, { cutsNs: [2, 3000, 6000, 9000].map((ms) => ms * MS) });
    expect(hashOf(again.pcap)).toBe(hashOf(whole.pcap));
    const { pcap } = runCluster({ ...setup, seed: 8 }, { endNs: 2000 * MS });
    expect(hashOf(pcap)).not.toBe(hashOf(whole.pcap.subarray(0, pcap.length)));
  });

  it.runIf(hasTshark)('are sound to tshark, which sees about 5% of them sent again', () => {
    const frames = dissect(whole.pcap, ['tcp.len']);
    expect(protocolsIn(frames)).toEqual(expect.arrayContaining(['arp', 'dhcp', 'dns', 'tcp']));
    expect(frames.filter(({ faulty }) => faulty)).toEqual([]);
    const repeated = frames.reduce((sum, frame) => sum + Number(frame['tcp.len']), 0) - TOTAL_BYTES;
    expect(repeated).toBe(whole.statistics[0].tcp.bytesRetransmitted);
    expect(repeated / TOTAL_BYTES).toBeGreaterThan(0.04);
    expect(repeated / TOTAL_BYTES).toBeLessThan(0.08);
  });
});
