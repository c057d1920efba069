import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BadInput } from '../../src/sim/errors.js';
import { readImage } from '../../src/sim/image/image.js';
import { assemble } from '../support/assemble.js';
import { compile, compileGuest, strip } from '../support/cross-compile.js';
import { trials } from '../support/fuzz.js';
import { has } from '../support/needs.js';

const hello = readFileSync('examples/hello.elf');
// Offsets in an ELF32 file whose program headers follow the file header.
const [E_TYPE, E_MACHINE, E_ENTRY, E_PHNUM] = [16, 18, 24, 44];
const [P_TYPE, P_PADDR, P_FILESZ, P_MEMSZ] = [52, 64, 68, 72];
const PROGRAM_HEADER_BYTES = 32;

function patched(offset: number, size: number, value: number, original: Uint8Array = hello) {
  const bytes = Buffer.from(original);
  bytes.writeUIntBE(value, offset, size);
  return bytes;
}

function repeatedSegments() {
  const bytes = patched(P_MEMSZ, 4, 10_000, patched(P_FILESZ, 4, 10_000));
  bytes.copy(bytes, P_TYPE + PROGRAM_HEADER_BYTES, P_TYPE, P_TYPE + PROGRAM_HEADER_BYTES);
  return bytes;
}

function littleEndian(machine: number) {
  const bytes = patched(5, 1, 1);
  bytes.writeUInt16LE(machine, E_MACHINE);
  return bytes;
}

describe('readImage', () => {
  it('reads an ELF32 executable', () => {
    const image = readImage(hello);
    expect(image).toMatchObject({
      format: 'elf32',
      entry: 0x4000_0000,
      hasSymbols: true,
      hasDebugInfo: true,
    });
    const [code, data] = image.segments;
    expect(code.address).toBe(0x4000_0000);
    expect(Buffer.from(code.bytes).includes('Hello from flatsat!')).toBe(true);
    expect(data.size).toBeGreaterThan(data.bytes.length);
  });

  it('loads the same without section headers', () => {
    const image = readImage(strip(hello));
    expect(image).toMatchObject({ hasSymbols: false, hasDebugInfo: false });
    expect(image.segments).toEqual(readImage(hello).segments);
  });

  it('loads and enters by physical address, and leaves the zeros to the start-up code', () => {
    const image = readImage(patched(P_MEMSZ, 4, 0x10_0000, patched(P_PADDR, 4, 0x1000)));
    expect(image.entry).toBe(0x1000);
    expect(image.segments[0]).toMatchObject({ address: 0x1000, size: hello.readUInt32BE(P_FILESZ) });
  });

  it('takes a raw binary with a load address', () => {
    const bytes = Uint8Array.of(1, 0, 0, 0, 1, 0, 0, 0);
    expect(readImage(bytes, { loadAddress: 0 })).toMatchObject({
      format: 'raw',
      entry: 0,
      segments: [{ address: 0, bytes, size: 8 }],
    });
    expect(readImage(bytes, { loadAddress: 0x100, entry: 0x104 }).entry).toBe(0x104);
  });

  it.each([
    ['an empty file', new Uint8Array(), {}, /empty/],
    ['a script', Buffer.from('#!/bin/sh\n'), {}, /not an ELF file.*load address/],
    ['half a header', hello.subarray(0, 30), {}, /truncated/],
    ['a file without its last byte', hello.subarray(0, -1), {}, /truncated/],
    ['a cut segment', strip(hello).subarray(0, 1000), {}, /truncated.*segments/],
    ['x86-64', littleEndian(62), {}, /x86-64/],
    ['RISC-V', littleEndian(243), {}, /RISC-V/],
    ['PowerPC', patched(E_MACHINE, 2, 20), {}, /PowerPC/],
    ['an unknown machine', patched(E_MACHINE, 2, 9999), {}, /machine 9999/],
    ['V8+', patched(E_MACHINE, 2, 18), {}, /V8\+.*-mcpu=leon3/],
    ['an object file', patched(E_TYPE, 2, 1), {}, /relocatable/],
    ['a shared library', patched(E_TYPE, 2, 3), {}, /dynamic.*-static/],
    ['a file that names an interpreter', patched(P_TYPE, 4, 3), {}, /dynamically linked/],
    ['a file without segments', patched(E_PHNUM, 2, 0), {}, /no loadable segment/],
    ['too many segments', patched(E_PHNUM, 2, 300), {}, /limit is 256/],
    ['a segment that outgrows itself', patched(P_MEMSZ, 4, 4), {}, /larger in the file/],
    ['segments that repeat the file', repeatedSegments(), {}, /more bytes than the file/],
    ['an odd entry', patched(E_ENTRY, 4, 0x4000_0002), {}, /multiple of 4/],
    ['an ELF file with a load address', hello, { loadAddress: 0 }, /Leave the load address out/],
    ['a negative load address', Uint8Array.of(0), { loadAddress: -4 }, /not an address/],
  ])('refuses %s', (_, bytes, options, message) => {
    expect(() => readImage(bytes, options)).toThrow(BadInput);
    expect(() => readImage(bytes, options)).toThrow(message);
  });

  it('either refuses damaged headers or gives segments and symbols that are safe to use', () => {
    const offsets = fc.oneof(fc.integer({ min: 4, max: 120 }), fc.integer({ min: -2000, max: -1 }));
    const edits = fc.array(fc.tuple(offsets, fc.nat(255)), { minLength: 1, maxLength: 8 });
    const property = fc.property(edits, (changes) => {
      const bytes = Buffer.from(hello);
      for (const [offset, value] of changes) bytes[(offset + bytes.length) % bytes.length] = value;
      try {
        const image = readImage(bytes);
        image.symbols.at(image.symbols.byName('main')?.address ?? image.entry);
        image.section('.debug_info');
        return image.segments.every(({ address, bytes, size }) => address >= 0 && bytes.length <= size);
      } catch (error) {
        return error instanceof BadInput;
      }
    });
    fc.assert(property, trials(1, 2000));
  });
});

describe('symbols', () => {
  const { symbols } = readImage(assemble('domain: nop; nop; main: nop; main_loop: nop'));

  it('match whole names only', () => {
    expect(symbols.byName('main')).toEqual({ name: 'main', address: 0x4000_0008, size: 4 });
    for (const name of ['ain', 'mai', '', 'main\0main_loop']) expect(symbols.byName(name)).toBeUndefined();
  });

  it('name only the addresses that they cover', () => {
    const names = [-4, 0, 4, 8, 12, 16].map((offset) => symbols.at(0x4000_0000 + offset)?.name);
    expect(names).toEqual([undefined, 'domain', 'domain', 'main', 'main_loop', undefined]);
  });
});

describe.runIf(has('sparc64-linux-gnu-gcc'))('what GCC makes', () => {
  const sources = ['test/image/guests/shapes.c', 'test/image/guests/hidden.c'];

  it("does not load the file's headers, which the default script puts below the code", () => {
    const image = readImage(compile('-m32', '-mcpu=leon3', '-Wl,-Ttext=0x40000000', ...sources));
    expect(Math.min(...image.segments.map(({ address }) => address))).toBe(0x4000_0000);
  });

  it('reads ELF64', () => {
    const image = readImage(compile('-m64', '-Wl,-Ttext=0x4000', ...sources));
    expect(image).toMatchObject({ format: 'elf64', entry: image.symbols.byName('_start')!.address });
    expect(image.segments[0].address).toBe(0x4000);
  });

  it("builds a program on the examples' runtime without a warning", () => {
    expect(readImage(compileGuest('-Wall', '-Wextra', '-Werror', 'examples/ticker.c')).entry).toBe(
      0x4000_0000,
    );
  });
});
