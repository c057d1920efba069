/** What tells one SPARC implementation from another. */

export interface SparcModel {
  readonly name: string;
  /** V7 lacks multiply and divide. */
  readonly version: 7 | 8;
  /** The PSR's `impl` and `ver` fields, bits 31:24. */
  readonly psrId: number;
  /** The FSR's `ver` field. */
  readonly fpuVersion: number;
  /** CASA, ASR17, power-down by ASR19, the ASR22 and ASR23 counter, and the cache registers in ASI 2. */
  readonly leon3: boolean;
}

export const tsc691: SparcModel = { name: 'TSC691', version: 7, psrId: 0x11, fpuVersion: 4, leon3: false };
export const leon2: SparcModel = { name: 'LEON2', version: 8, psrId: 0x00, fpuVersion: 1, leon3: false };
export const leon3: SparcModel = { name: 'LEON3', version: 8, psrId: 0xf3, fpuVersion: 2, leon3: true };
export const leon4: SparcModel = { ...leon3, name: 'LEON4' };
