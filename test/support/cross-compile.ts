/** Builds C guests with Debian's cross compiler. Guard a test with `has('sparc64-linux-gnu-gcc')`. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const RUNTIME = 'examples/runtime';
const MAX_OUTPUT_BYTES = 256 * 1024 * 1024;

function withFile<T>(use: (path: string) => T) {
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-guest-'));
  try {
    return use(join(folder, 'guest.elf'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A freestanding executable from sources and flags. */
export function compile(...options: string[]) {
  const common = '-ffreestanding -fno-pie -nostdlib -static -no-pie -Wl,--build-id=none'.split(' ');
  return withFile((path) => {
    execFileSync('sparc64-linux-gnu-gcc', [...common, ...options, '-o', path]);
    return readFileSync(path);
  });
}

/** A LEON3 program on the examples' runtime. */
export function compileGuest(...options: string[]) {
  const runtime = ['start.S', 'console.c', 'system.c'].map((file) => join(RUNTIME, file));
  return compile('-m32', '-mcpu=leon3', `-I${RUNTIME}`, `-T${RUNTIME}/link.ld`, ...runtime, ...options);
}

/** What one of binutils prints about an image. The image's path is the last argument. */
export function binutils(tool: string, options: string[], image: Uint8Array, input = '') {
  return withFile((path) => {
    writeFileSync(path, image);
    const settings = { input, encoding: 'utf8', maxBuffer: MAX_OUTPUT_BYTES } as const;
    return execFileSync(`sparc64-linux-gnu-${tool}`, [...options, path], settings);
  });
}

/** An ELF32 file without its section headers, and so without symbols and debug information. */
export function strip(image: Uint8Array) {
  const [E_SHOFF, E_SHNUM] = [32, 48];
  const copy = Buffer.from(image);
  copy.writeUInt32BE(0, E_SHOFF);
  copy.writeUInt32BE(0, E_SHNUM); // And e_shstrndx.
  return copy;
}
