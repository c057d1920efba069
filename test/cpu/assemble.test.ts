import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { assemble, assembleRaw, assembleV9, exit, print, readByte } from '../support/assemble.js';
import { has } from '../support/needs.js';
import { encode } from '../support/sparc-encoding.js';
import { encodeV9 } from '../support/sparc-v9-encoding.js';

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

const EVERY_V9_FORM = `
  top: mulx %g1, -3, %g2; sdivx %g1, %g2, %g3; sllx %g1, 63, %g2; srax %g1, %g2, %g3; srl %g1, 31, %g2; popc 5, %g1
  movg %xcc, -1024, %g1; movcs %icc, %g2, %g1; movule %fcc2, 7, %g1; movrlez %g1, -512, %g2; movrnz %g1, %g2, %g3
  fmovsne %xcc, %f1, %f2; fmovdug %fcc3, %f34, %f2; fmovqa %icc, %f60, %f4; fmovrdgez %g1, %f2, %f62
  ble,a,pn %xcc, top; bne %icc, bottom; brz,a %g1, top; brgz,pn %o1, bottom; fbl,a %fcc1, top; bg top; tge %xcc, 5
  ldx [%g1], %g2; ldsw [%g1 + 4], %g2; stxa %g1, [%g2 + 8] %asi; ldswa [%g1 + %g2] 0x88, %g3; ld [%g1], %g2
  ldq [%g1], %f36; stq %f4, [%g1]; ldda [%g1] 0xf0, %f32; sta %f1, [%g1] 0x88; stqa %f8, [%g1 + 16] %asi
  ldx [%g1], %fsr; stx %fsr, [%g1]; st %fsr, [%g1]; casxa [%g1] 0x80, %g2, %g3; casa [%g1] %asi, %g2, %g3
  prefetch [%g1 + 8], 2; membar 15; flushw; return %i7 + 8; done; retry; saved; restored; allclean; invalw
  rd %ccr, %g1; rd %pc, %g1; wr %g1, 3, %asi; rd %gsr, %g1; wr %g1, %g2, %stick_cmpr; wr %g0, 4, %fprs
  rdpr %tstate, %g1; wrpr %g1, 2, %pstate; wrpr %g0, 1, %gl; rdpr %ver, %g1; wr %g1, 0, %clear_softint
  fnegq %f4, %f40; fabsd %f2, %f4; fxtoq %f2, %f4; fqtox %f4, %f2; fstox %f1, %f2; faddd %f32, %f34, %f62
  fcmpeq %fcc2, %f4, %f8; edge16ln %g1, %g2, %g3; array32 %g1, %g2, %g3; alignaddrl %g1, %g2, %g3
  fcmpgt32 %f2, %f4, %g1; fmul8x16al %f1, %f2, %f4; fpackfix %f2, %f1; fexpand %f1, %f2; bshuffle %f0, %f2, %f4
  fpsub16s %f1, %f2, %f3; fzero %f2; fones %f1; fnot1 %f2, %f4; fsrc2s %f1, %f2; fornot1 %f2, %f4, %f6
  bottom: nop
`;

describe.runIf(has('sparc64-linux-gnu-gcc'))("the tests' assembler", () => {
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-assemble-'));
  const binutils = (tool, ...args) =>
    execFileSync(`sparc64-linux-gnu-${tool}`, args, { cwd: folder, encoding: 'utf8' });
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each([
    ['V8', EVERY_FORM, encode, ['-32', '-Aleon']],
    ['V9', EVERY_V9_FORM, encodeV9, ['-64', '-Av9v']],
  ])('encodes %s as GNU as does', (_, source, encoder, flags) => {
    writeFileSync(join(folder, 'forms.s'), source);
    binutils('as', ...flags, '-o', 'forms.o', 'forms.s');
    binutils('objcopy', '-O', 'binary', 'forms.o', 'forms.bin');
    const words = (bytes) => bytes.toString('hex').match(/.{8}/g);
    expect(words(assembleRaw(source, 0, encoder).bytes)).toEqual(
      words(readFileSync(join(folder, 'forms.bin'))),
    );
  });

  it('writes executables that binutils reads', () => {
    writeFileSync(
      join(folder, 'a.elf'),
      assemble(`nop; _start: ${readByte('%l0')}; ${print('a')}; ${exit()}`),
    );
    const listing = binutils('objdump', '-fd', 'a.elf');
    expect(listing).toContain('start address 0x40000004');
    expect(listing).toContain('40000004 <_start>:');
    writeFileSync(join(folder, 'b.elf'), assembleV9('nop; _start: flushw'));
    expect(binutils('objdump', '-fd', 'b.elf')).toMatch(
      /elf64-sparc[^]*0000000000100004 <_start>:\n.*flushw/,
    );
  });
});
