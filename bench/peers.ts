/** The other simulators, as commands. */
import { QEMU, qemuArguments } from '../test/support/qemu.js';
import { rtemsExes } from '../test/support/rtems-exes.js';
import { Missing } from './part.js';
import type { Command } from './timing.js';

export { QEMU };
export const QEMU_USER = 'qemu-sparc64';
export const SIS = 'sis';

/** QEMU's fastest mode, in which guest time follows the host's clock. */
export const qemu = (image: string): Command => [QEMU, ...qemuArguments(image)];

/** QEMU's repeatable mode. It skips idle time. */
export const qemuIcount = (image: string): Command => [
  ...qemu(image),
  '-icount',
  'shift=5,align=off,sleep=off',
];

/** With the flags that RTEMS's tester uses. */
export function sis(image: string, cpus = 1): Command {
  return [
    SIS,
    '-leon3',
    '-nouartrx',
    ...(cpus > 1 ? ['-m', String(cpus)] : []),
    '-r',
    '-tlim',
    '400',
    's',
    image,
  ];
}

/** RTEMS's leon3 tests by name. */
export function needRtems(): Map<string, string> {
  const exes = rtemsExes();
  if (exes.size === 0) throw new Missing('It needs leon3 executables of RTEMS in RTEMS_EXES.');
  return exes;
}
