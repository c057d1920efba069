/** Wireshark's reading of a capture file, with every checksum validated. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const CHECKED = ['ip', 'udp', 'tcp'];
const STATUS_FIELDS = [...CHECKED, 'icmp'].map((protocol) => `${protocol}.checksum.status`);
const BAD_CHECKSUM = '0';
const ERROR_SEVERITY = String(0x80_0000);

/** For each frame, the values of `fields`, with `faulty` set if it is malformed or has a bad checksum. */
export function dissect(pcap: Uint8Array, fields: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-pcap-'));
  const names = ['frame.protocols', '_ws.malformed', '_ws.expert.severity', ...STATUS_FIELDS, ...fields];
  try {
    writeFileSync(join(folder, 'capture.pcap'), pcap);
    const options = [
      ...CHECKED.flatMap((protocol) => ['-o', `${protocol}.check_checksum:TRUE`]),
      ...names.flatMap((name) => ['-e', name]),
    ];
    const output = execFileSync('tshark', ['-n', '-r', 'capture.pcap', '-T', 'fields', ...options], {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, TZ: 'UTC' },
      maxBuffer: 2 ** 28,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    return output
      .split('\n')
      .slice(0, -1)
      .map((line) => {
        const frame = Object.fromEntries(line.split('\t').map((value, index) => [names[index], value]));
        const has = (name, value) => frame[name].split(',').includes(value);
        const isMalformed = frame['_ws.malformed'] !== '' || has('_ws.expert.severity', ERROR_SEVERITY);
        return { ...frame, faulty: isMalformed || STATUS_FIELDS.some((name) => has(name, BAD_CHECKSUM)) };
      });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function protocolsIn(frames) {
  return [...new Set(frames.flatMap((frame) => frame['frame.protocols'].split(':')))];
}
