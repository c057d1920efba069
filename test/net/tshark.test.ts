import { beforeAll, describe, expect, it } from 'vitest';
import { pcapHeader, pcapRecord } from '../../src/sim/net/pcap.js';
import { has } from '../support/needs.js';
import { converse } from './traffic.js';
import { dissect, protocolsIn } from './tshark.js';

const DHCP = [
  'option.dhcp',
  'ip.your',
  'file',
  'option.subnet_mask',
  'option.hostname',
  'option.domain_name',
];
const SERVERS = ['router', 'domain_name_server', 'time_server', 'log_server', 'ntp_server'];
const FIELDS = {
  dhcp: DHCP.map((name) => `dhcp.${name}`),
  servers: SERVERS.map((name) => `dhcp.option.${name}`),
  dns: ['dns.qry.name', 'dns.flags.rcode', 'dns.a', 'dns.ptr.domain_name'],
  ntp: ['ntp.flags.mode', 'ntp.stratum', 'ntp.xmt', 'ntp.org'],
  tftp: ['tftp.opcode', 'tftp.block', 'tftp.option.value', 'tftp.error.code'],
  time: ['time.time'],
  icmp: ['icmp.type', 'icmp.code'],
  tcp: ['tcp.analysis.zero_window_probe'],
};

describe.runIf(has('tshark'))("tshark's reading of every protocol", () => {
  let frames, spoiled;
  const answers = (protocol, fields) =>
    frames
      .filter(
        (frame) => frame['ip.src'].split(',')[0] === '10.0.0.1' && protocolsIn([frame]).includes(protocol),
      )
      .map((frame) =>
        fields
          .map((name) => frame[name])
          .join(' ')
          .trim(),
      );

  beforeAll(() => {
    const { captured } = converse().wire;
    const query = captured.find(({ frame }) => frame[23] === 17 && frame[37] === 53).frame;
    // A bad IP checksum, a bad UDP checksum, and a name that runs off the end with no checksum.
    const bad = [query.with(22, 1), query.with(56, 0x41), query.with(40, 0).with(41, 0).with(54, 60)];
    const records = [...captured, ...bad.map((frame) => ({ atNs: captured.at(-1).atNs, frame }))];
    const pcap = Buffer.concat([pcapHeader(), ...records.map(({ atNs, frame }) => pcapRecord(atNs, frame))]);
    frames = dissect(pcap, ['ip.src', ...Object.values(FIELDS).flat()]);
    spoiled = frames.splice(captured.length);
  }, 120_000);

  it('finds fault only with the frames that were spoiled for it', () => {
    expect(protocolsIn(frames)).toEqual(
      expect.arrayContaining(['arp', 'icmp', 'dhcp', 'dns', 'ntp', 'tftp', 'syslog', 'tcp']),
    );
    expect(frames.filter(({ faulty }) => faulty)).toEqual([]);
    expect(spoiled.map(({ faulty }) => faulty)).toEqual([true, true, true]);
  });

  it('sees a BOOTP reply, an offer, an ACK and a NAK', () => {
    const lease = '10.0.0.11 obc.exe 255.255.255.0 obc cluster.test';
    expect(answers('dhcp', FIELDS.dhcp)).toEqual([lease, `2 ${lease}`, `5 ${lease}`, '6 0.0.0.0']);
    expect(answers('dhcp', FIELDS.servers)[0].split(' ')).toEqual(Array(5).fill('10.0.0.1'));
  });

  it('sees names, addresses and a name error', () => {
    expect(answers('dns', FIELDS.dns)).toEqual([
      'PayLoad.cluster.test 0 10.0.0.12',
      'gateway 0 10.0.0.1',
      '11.0.0.10.in-addr.arpa 0  obc.cluster.test',
      'obc 0',
      'example.org 3',
    ]);
  });

  it('sees the simulated time', () => {
    // 2025 begins 3,944,678,400 seconds after 1900.
    expect(answers('time', FIELDS.time)).toEqual(['3944678490']);
    expect(answers('ntp', FIELDS.ntp)).toEqual([
      expect.stringMatching(/^4 1 Jan +1, 2025 00:01:30\.500000000 UTC Feb +2, 2019/),
    ]);
  });

  it('sees TFTP blocks, options and an error', () => {
    expect(answers('tftp', FIELDS.tftp)).toEqual([
      '3 1',
      '3 2',
      '3 3',
      '3 4',
      '3 5',
      '3 6',
      '6  2000,3000',
      '3 1',
      '3 2',
      '5   1',
    ]);
  });

  it('sees unreachables, echoes and window probes', () => {
    expect(answers('icmp', FIELDS.icmp)).toEqual(['3 3', '3 0', '0 0', '0 0']);
    expect(answers('tcp', FIELDS.tcp)).toContain('1');
  });
});
