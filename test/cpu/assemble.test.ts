import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { assemble, assembleRaw, exit, print, readByte } from '../support/assemble.js';
import { has } from '../support/needs.js';

const EVERY_FORM = `
  top: add %g1, %o2, %l3; subxcc %i4, -4096, %sp; sra %fp, 31, %r17; taddcctv %g1, 4095, %g2
  sdivcc %g1, %g2, %g3; mulscc %o0, %o1, %o2; save %sp, -96, %sp; restore
  set 0x12345678, %o0; sethi %hi(0xfffffc00), %g1; nop; mov -1, %g2; cmp %g1, 3; btst 4, %l0; inc %l1
  ld [%g1], %g2; ldd [%g1 + %g2], %o0; ldsh [%sp - 2], %o0; stb %g1, [%fp + 7]; swap [%g1], %g2
  lda [%g1] 2, %g2; stha %g1, [%g2 + %g3] 11; casa [%g1] 10, %g2, %g3; ldstub [%g1 + 1], %g2
  ld [%g1], %f3; ldd [%g1], %f4; st %f1, [%g1]; std %f30, [%g1]; ld [%g1], %fsr; st %fsr, [%g1]; std %fq, [%g1]
  fabss %f1, %f2; fsqrtd %f2, %f4; fdivq %f0, %f4, %f8; fsmuld %f1, %f2, %f4; fdmulq %f2, %f4, %f8
  fitod %f1, %f2; fdtos %f2, %f1; fstod %f1, %f2; fdtoi %f2, %f1; fcmped %f2, %f4; nop
  rd %psr, %g1; rd %y, %g1; rd %asr17, %g1; wr %g1, 32, %psr; wr %g1, %g2, %tbr; wr %g1, 0, %asr19; stbar
  ba,a top; bleu bottom; bvc,a .+8; nop; fbuge top; nop; fbn,a bottom; call top; ta 3; tne %g1 + %g2
  jmpl %g1 + 4, %o7; rett %l2; flush %g1; ret; retl; unimp 7
  bottom: .word 1, bottom - top; .skip 8
`;

describe.runIf(has('sparc64-linux-gnu-gcc'))("the tests' assembler", () => {
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-assemble-'));
  const binutils = (tool, ...args) =>
    execFileSync(`sparc64-linux-gnu-${tool}`, args, { cwd: folder, encoding: 'utf8' });
  afterAll(() => rmSync(folder, { recursive: true }));

  it('encodes as GNU as does', () => {
    writeFileSync(join(folder, 'forms.s'), EVERY_FORM);
    binutils('as', '-32', '-Aleon', '-o', 'forms.o', 'forms.s');
    binutils('objcopy', '-O', 'binary', 'forms.o', 'forms.bin');
    const words = (bytes) => bytes.toString('hex').match(/.{8}/g);
    expect(words(assembleRaw(EVERY_FORM).bytes)).toEqual(words(readFileSync(join(folder, 'forms.bin'))));
  });

  it('writes executables that binutils reads', () => {
    writeFileSync(
      join(folder, 'a.elf'),
      assemble(`nop; _start: ${readByte('%l0')}; ${print('a')}; ${exit()}`),
    );
    const listing = binutils('objdump', '-fd', 'a.elf');
    expect(listing).toContain('start address 0x40000004');
    expect(listing).toContain('40000004 <_start>:');
  });
});
