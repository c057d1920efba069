/** Seeded packets of every kind, whole and damaged. RANDOM_ROUNDS and RANDOM_SEED make it longer or different. */
import { describe, expect, it } from 'vitest';
import { example } from '../support/api.js';
import { Random } from '../support/random.js';
import { Bench, ranTo } from './bench.js';
import { packet } from './client.js';

const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 6);
const SEED = Number(process.env.RANDOM_SEED ?? 1);
const PACKETS = 250;

function generator(random: Random) {
  const hex = (bytes: number) =>
    Buffer.from(Array.from({ length: bytes }, () => random.below(256))).toString('hex');
  const odd = () =>
    random.pick([
      '',
      '-1',
      '0',
      'ffffffff',
      'ffffffffffffffff',
      '1'.repeat(40),
      'x',
      '80000100',
      '__proto__',
    ]);
  const or = (usual: () => string) => () => (random.chance(0.15) ? odd() : usual());
  const address = or(() => (0x4000_0000 + random.pick([1, 4]) * random.below(0x900)).toString(16));
  const small = or(() => random.below(90).toString(16));
  const thread = or(() => random.below(3).toString(16));
  const command = () =>
    random.pick(['time', 'tasks', 'bt', 'reset', `goto ${random.below(3000)}`, 'goto -1', hex(4)]);
  const write = (length: number) => `${address()},${length.toString(16)}:`;
  const makers = [
    () =>
      random.pick([
        '?',
        'g',
        'qC',
        'qfThreadInfo',
        'qsThreadInfo',
        'vCont?',
        'qAttached',
        'qSupported:swbreak+',
      ]),
    () =>
      random.pick([
        'c',
        's',
        'bc',
        'bs',
        'bs',
        'C0b',
        'S05',
        `c${address()}`,
        `vCont;s:${thread()};c`,
        `vCont;c:${thread()}`,
      ]),
    () => `${random.pick(['Hg', 'Hc', 'T', 'qThreadExtraInfo,'])}${thread()}`,
    () => `${random.pick(['Z', 'z'])}${random.below(6)},${address()},${small()}`,
    () => `m${address()},${small()}`,
    () => `p${small()}`,
    () => (random.chance(0.2) ? `P${small()}=${hex(4)}` : `P${small()}=${odd()}`),
    () =>
      random.pick([
        `G${hex(288)}`,
        `G${hex(7)}`,
        `M${write(4)}${hex(4)}`,
        `X${write(2)}a}]`,
        `X${write(0)}`,
        `M${write(9)}0`,
      ]),
    () =>
      `qXfer:${random.pick(['features', 'threads', 'exec-file', odd()])}:read:${random.pick(['', 'target.xml'])}:${small()},${small()}`,
    () =>
      `vFile:${random.pick(['open', 'pread', 'fstat', 'close', 'unlink'])}:${thread()},${small()},${address()}`,
    () => `qRcmd,${Buffer.from(command()).toString('hex')}`,
  ];
  const damage = (text: string) => {
    const at = random.below(text.length + 1);
    const byte = String.fromCharCode(random.below(256)).replace(/[$#]/, '}');
    return random.pick([
      text.slice(0, at),
      text.slice(0, at) + byte + text.slice(at + 1),
      text + text.slice(at),
    ]);
  };
  return () => (random.chance(0.25) ? damage(random.pick(makers)()) : random.pick(makers)());
}

describe('the GDB server', () => {
  const crashed = () => new Bench(ranTo(example('crash')));

  it.each(Array.from({ length: ROUNDS }, (_, round) => SEED * 1000 + round))(
    'answers any packet once (seed %i)',
    (seed) => {
      const random = new Random(seed);
      const next = generator(random);
      const bench = crashed();
      for (let count = 0; count < PACKETS; count++) {
        const text = next();
        if (/^(k|D|vKill)/.test(text)) continue;
        if (random.chance(0.1))
          bench.exchange(Buffer.from(Array.from({ length: 20 }, () => random.pick([36, 35, 3, 45, 97]))), 2);
        const sent = bench.exchange(packet(text), 2);
        const replies = [...sent.matchAll(/\$([^#$]*)#../g)];
        expect(sent, text).toBe(`+${replies.map(([, body]) => packet(body).toString('latin1')).join('')}`);
        expect(
          replies.filter(([, body]) => !/^O[0-9a-f]+$/.test(body)),
          text,
        ).toHaveLength(1);
      }
      expect(bench.ask('g')).toMatch(/^[0-9a-f]{576}$/);
    },
  );

  it('asks again for a garbled packet, repeats its own, and takes one in pieces', () => {
    const bench = crashed();
    expect(bench.exchange(Buffer.from('$qAttached#00'))).toBe('-');
    const pieces = [...packet('qAttached')].map((byte) => bench.exchange(Uint8Array.of(byte)));
    expect(pieces.join('')).toBe('+$1#31');
    expect(bench.exchange(Buffer.from('-'))).toBe('$1#31');
  });

  it('bounds a packet, a read, the points and the queue', () => {
    const bench = crashed();
    expect(bench.ask(`X40000000,10000:${'a'.repeat(0x10000)}`)).toBe('E16');
    expect(bench.ask('m40000000,ffffffff')).toHaveLength(0x10000);
    expect(bench.ask('m43fffffc,100')).toHaveLength(8);
    expect(bench.ask('m80000100,4')).toBe('E0e');
    const watches = Array.from({ length: 65 }, (_, index) =>
      bench.ask(`Z2,${(0x4100_0000 + index).toString(16)},1`),
    );
    expect(watches).toEqual([...Array(64).fill('OK'), 'E0e']);
    bench.session.receive(Buffer.concat(Array(20_000).fill(packet('g'))));
    expect(bench.closed).toBe(true);
  });

  it('serves no file but the image', () => {
    const open = (path: string, flags = 0) =>
      crashed().ask(`vFile:open:${Buffer.from(path).toString('hex')},${flags},0`);
    expect([open('/image'), open('/image', 1), open('package.json')]).toEqual(['F1', 'F-1,1e', 'F-1,2']);
  });
});
