/** RTEMS's own tests, compiled unchanged with `flatsat cc`. RTEMS_SOURCE names their tree. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Cluster } from '../../src/sim/cluster/cluster.js';
import { BUILD_TIMEOUT_MS, cc, listen, rtemsSource, run, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';

const root = rtemsSource();
const suites = join(root ?? '', 'testsuites');
const words = (text: string) => text.trim().split(/\s+/);

/** Those that reach into RTEMS's implementation. docs/executive.md says how. */
const INTERNAL = words('sp37 sp40 sp41 sp43 sp54 sp58 sp63');
const NAMED = words(`
  speventsystem01 speventtransient01 spglobalcon02 spinternalerror02 spmrsp01 sprmsched01 spsimplesched01
  spsimplesched03 spstdc17 spstkalloc sptasknopreempt01 sptimerserver01 sptls04 spversion01
  spfatal01 spfatal03 spfatal04 spfatal05 spfatal10 spfatal11 spfatal14 spfatal15 spfatal28 spfatal29 spfatal30
  spfatal31 spfatal32 spfatal33 spfatal34`);
const isClassic = (name: string) =>
  /^sp(\d\da?|\w+_err\d+|error\d+|sem\d+)$/.test(name) && !INTERNAL.includes(name);
const sptests = root ? readdirSync(join(suites, 'sptests')).filter(isClassic) : [];

function build(folder: string, width: string, wanted = (file: string) => file.endsWith('.c')) {
  const sources = readdirSync(join(suites, folder)).filter(wanted);
  const flags = ['-O2', `-I${suites}/support/include`, '-Wl,--wrap=printf,--wrap=puts,--wrap=putchar'];
  return cc(width, ...flags, ...sources.map((file) => join(suites, folder, file)));
}

/** The lines of a screen, without what depends on timing, addresses or the version. The files' spelling has drifted. */
function events(screen: string) {
  const lines = screen
    .toLowerCase()
    .replace(/0x\w+|\d\d:\d\d:\d\d|^\d+(?= +- have)|[ ?]/gm, '')
    .split('\n');
  const told = lines.filter((line) => !/^[.pv]*$|^\(continued\)|^-+>|sample/.test(line));
  return new Set(told.map((line) => line.replace(/^[.pv]{3,}/, '')));
}

describe.runIf(root && has('sparc64-linux-gnu-gcc')).each(WIDTHS)(
  "RTEMS's tests, %s",
  { timeout: BUILD_TIMEOUT_MS },
  (width) => {
    const single = [
      ...words('hello ticker base_sp').map((name) => `samples/${name}`),
      ...[...sptests, ...NAMED].map((name) => `sptests/${name}`),
    ];

    test.each(single)('%s reaches its end banner', async (folder) => {
      expect(run(await build(folder, width)).text).toMatch(/\*\*\* END OF TEST/);
    });

    const double = words('01 03 04 05 06 07 08 09 10 11 12 13').map((number) => `mptests/mp${number}`);

    test.each(['samples/base_mp', ...double])('%s prints its screens on two nodes', async (folder) => {
      const isOf = (node: number) => (file: string) => file.endsWith('.c') && file !== `init${3 - node}.c`;
      const images = [await build(folder, width, isOf(1)), await build(folder, width, isOf(2))];
      const cluster = Cluster.boot({ boards: images.map((image) => ({ image })) });
      const consoles = cluster.boards.map((board) => listen(board));
      cluster.run({ simulatedNs: 60e9 });
      consoles.forEach(({ text }, index) => {
        const screen = join(suites, folder, `${folder.split('/')[1]}-node${index + 1}.scn`);
        const printed = events(text);
        expect(
          [...events(readFileSync(screen, 'utf8'))].filter((line) => !printed.has(line)),
          text,
        ).toEqual([]);
        expect(text).toMatch(/\*\*\* END OF TEST/);
        expect(cluster.boards[index].ending).toEqual({ reason: 'exit', exitCode: 0 });
      });
      cluster.dispose();
    });
  },
);
