import { posix } from 'node:path';
import { DebugInfo } from '../../src/sim/image/dwarf/debug-info.js';
import { readImage } from '../../src/sim/image/image.js';
import { binutils } from './cross-compile.js';

/** For each address, one `function file:line` a frame, innermost first, as GNU addr2line has it. */
export function addr2line(bytes: Uint8Array, addresses: number[]) {
  const input = addresses.map((address) => `${address.toString(16)}\n`).join('');
  const answers = binutils('addr2line', ['-a', '-f', '-i', '-e'], bytes, input).split(/^0x.*\n/m);
  return answers.slice(1).map((answer) =>
    [...answer.matchAll(/(.*)\n(.*):(\S+).*\n/g)].map(([, name, file, line]) => {
      return Number(line) > 0 ? `${name} ${posix.normalize(file)}:${line}` : name;
    }),
  );
}

/** The same from our reader. */
export function locateAll(bytes: Uint8Array, addresses: number[]) {
  const image = readImage(bytes);
  const debug = new DebugInfo(image, Infinity);
  return addresses.map((address) => {
    const symbol = image.symbols.at(address)?.name ?? '??';
    const frames = debug.locate(address).map(({ function: name = symbol, file, line }) => {
      return line ? `${name} ${file}:${line}` : name;
    });
    return frames.length > 0 ? frames : [symbol];
  });
}

/** Every instruction's address in the functions that readelf lists. */
export function functionAddresses(bytes: Uint8Array) {
  const symbols = binutils('readelf', ['-sW'], bytes).matchAll(/: ([\da-f]+) +(\w+) FUNC/g);
  return [...symbols].flatMap(([, start, size]) =>
    Array.from({ length: Number(size) / 4 }, (_, index) => Number.parseInt(start, 16) + 4 * index),
  );
}
