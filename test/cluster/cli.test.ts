import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readClusterFile } from '../../src/cli/cluster/file.js';
import { useService } from '../support/api.js';
import { flatsat, folderWith } from '../support/cli.js';
import { dies, echoes, exits, spins } from '../support/guests.js';

const api = useService({ workers: 1 });
const PCAP_HEADER = '4d3cb2a1020004000000000000000000ffff000001000000';

const folder = folderWith({
  'bin/echo.elf': echoes(3),
  'bin/up.elf': spins('up\n'),
  'bin/done.elf': exits(0, 'done\n'),
  'bin/dies.elf': dies(1, 7),
  'slow.yaml': 'extends: leon3\nclockHz: 10_000_000\n',
  'notes.txt': 'notes',
  'tests/good.cluster.yaml': `
boards:
  - { image: ../bin/echo.elf, name: front, machine: ../slow.yaml }
  - { image: ../bin/up.elf, background: true }
  - image: ../bin/done.elf
network: { loss: 0.05 }
files: { boot/notes: ../notes.txt }
forwards: [{ board: front, port: 80 }]
limits: { simulatedSeconds: 0.5 }
`,
  'tests/bad.cluster.json':
    '{"boards": [{"image": "../bin/up.elf"}, {"image": "../bin/dies.elf", "name": "io"}]}',
});
const at = (name: string) => join(folder, name);

describe('flatsat run with a cluster file', () => {
  it('prints the same here and on a service', async () => {
    const [here, there] = await Promise.all(
      [[], ['--server', api.url]].map((where, index) =>
        flatsat(
          [
            'run',
            at('tests/good.cluster.yaml'),
            '--pcap',
            at(`${index}.pcap`),
            '--outdir',
            at(`out${index}`),
            ...where,
          ],
          {
            input: 'hi\n',
          },
        ),
      ),
    );
    for (const [index, { status, stdout, stderr }] of [here, there].entries()) {
      expect([status, stdout.split('\n').sort()]).toEqual([
        0,
        ['', '[front] hi', '[node2] up', '[node3] done'],
      ]);
      expect(stderr).toMatch(/^(flatsat: tcp 127.0.0.1:\d+ leads to front:80\n)?$/);
      expect(readFileSync(at(`${index}.pcap`), 'hex')).toBe(PCAP_HEADER);
      expect(readFileSync(at(`out${index}/console-3.txt`), 'utf8')).toBe('done\n');
    }
    expect(there.stdout).toBe(here.stdout);
  });

  it('is a test of a suite, which names the board that failed', async () => {
    const { status, stdout } = await flatsat(['test', at('tests'), '-j', '1', '--instructions', '100000']);
    expect(status).toBe(1);
    expect(stdout).toMatch(/fatal-error: bad.cluster.json\n +io: /);
    expect(stdout).toMatch(/timeout: good.cluster.yaml/);
  });

  it('starts a cluster on a service', async () => {
    const { stdout, stderr } = await flatsat([
      'clusters',
      'start',
      at('tests/good.cluster.yaml'),
      '--paused',
      '--server',
      api.url,
    ]);
    const cluster = await api.get(`/v1/clusters/${stdout.trim()}`);
    expect(cluster).toMatchObject({ network: { loss: 0.05 }, files: [{ name: 'boot/notes', size: 5 }] });
    expect(stderr).toBe(`flatsat: tcp 127.0.0.1:${cluster.forwards[0].hostPort} leads to front:80\n`);
    expect((await api.get(`/v1/boards/${cluster.boards[0]}`)).clockHz).toBe(10e6);
  });
});

describe('a cluster file', () => {
  it.each([
    ['boards: []', /:1:1: At boards: Give a list of 1 to 32/],
    ['- image: a', /:1:1: .*Give a mapping/],
    ['boards:\n  - imgae: a', /:2:5: At boards\[0\].imgae: There is no such field. Use only: image, name/],
    ['boards: [{image: a}]\nnetwork: {loss: 5%}', /:2:11: At network.loss: .*0.05 for 5%/],
    ['boards:\n  - {image: a, name: x}\n  - {image: a, name: x}', /:3:16: At boards\[1\].name: .* is taken/],
    ['boards:\n  - {image: a, address: 10.9.9.9}', /:2:5: At boards\[0\]: .*10.0.0.0\/24/],
    ['boards: [{image: a}]\nfiles: {x: nowhere}', /:2:9: At files.x: Cannot read .*nowhere/],
    ['boards: [{image: a}]\nforwards: [{board: b, port: 1}]', /:2:13: At forwards\[0\].board: .*node1/],
  ])('is refused at the place of the mistake in %j', async (text, refusal) => {
    const path = join(folderWith({ 'c.yaml': text }), 'c.yaml');
    await expect(readClusterFile(path, { addImage: async () => 'id', isService: false })).rejects.toThrow(
      refusal,
    );
  });
});
