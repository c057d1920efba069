/** What the compiler must be told to build for the built-in executive. */
import { join } from 'node:path';
import { packageFile } from '../../package-file.js';

export const SDK = packageFile('sdk');

export interface Target {
  readonly board: string;
  /** The folder under `cpu/sparc`. */
  readonly architecture: string;
  readonly flags: readonly string[];
}

/** By the flag that selects them. `long double` is what RTEMS's own compilers make it. */
export const TARGETS = {
  '-m32': { board: 'leon3', architecture: 'v8', flags: ['-m32', '-mcpu=leon3', '-mlong-double-64'] },
  '-m64': { board: 'niagara', architecture: 'v9', flags: ['-m64', '-mcpu=niagara', '-mhard-quad-float'] },
} as const satisfies Record<string, Target>;

const LINUX_MACROS = ['linux', '__linux', '__linux__', '__gnu_linux__', 'unix', '__unix', '__unix__'];

/** These go before the user's flags, which can so override them. */
export function compileFlags(target: Target): string[] {
  return [
    ...target.flags,
    '-fno-pie',
    '-ftls-model=local-exec',
    '-nostdinc',
    ...LINUX_MACROS.map((name) => `-U${name}`),
    '-D__rtems__',
    '-D__flatsat__',
  ];
}

/** These go after the user's flags. The most specific layer is searched first, and the compiler's last. */
export function includeFlags(target: Target): string[] {
  const layers = [join(SDK, 'board', target.board), join(SDK, 'cpu/sparc'), SDK];
  return [...layers.flatMap((layer) => ['-isystem', join(layer, 'include')]), '-iwithprefix', 'include'];
}

/** The folders, within the SDK, whose sources make up the library. */
export function sourceFolders(target: Target): string[] {
  return ['lib', 'cpu/sparc/lib', `cpu/sparc/${target.architecture}`, `board/${target.board}/lib`];
}

export function linkFlags(target: Target, library: string, hasScript: boolean): string[] {
  return [
    `-specs=${join(SDK, 'link.specs')}`,
    '-nostdlib',
    '-static',
    '-no-pie',
    '-Wl,--build-id=none,--gc-sections,-z,noexecstack,-z,max-page-size=16',
    `-L${SDK}`,
    ...(hasScript ? [] : ['-T', join(SDK, 'board', target.board, 'link.ld')]),
    '-Xlinker',
    library,
  ];
}
