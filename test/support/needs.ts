import { spawnSync } from 'node:child_process';

const DEBIAN_PACKAGES = {
  'gdb-multiarch': 'gdb-multiarch',
  'qemu-system-sparc': 'qemu-system-sparc',
  'qemu-system-sparc64': 'qemu-system-sparc',
  'qemu-sparc64': 'qemu-user',
  'sparc64-linux-gnu-gcc': 'gcc-sparc64-linux-gnu',
  dot: 'graphviz',
  genhtml: 'lcov',
  tshark: 'tshark',
  curl: 'curl',
  openssl: 'openssl',
  prlimit: 'util-linux',
  'redis-server': 'redis-server',
};

/** For `describe.runIf`. A missing tool skips with a line that says so, and fails in CI. */
export function has(...tools: (keyof typeof DEBIAN_PACKAGES)[]) {
  const missing = tools.filter((tool) => spawnSync(tool, ['--version']).error);
  if (missing.length === 0) return true;
  const need = `Debian's ${missing.map((tool) => DEBIAN_PACKAGES[tool]).join(' and ')}`;
  if (process.env.CI) throw new Error(`CI needs ${need}.`);
  process.stderr.write(`Skipping tests that need ${need}.\n`);
  return false;
}
