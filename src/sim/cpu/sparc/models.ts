/** What tells one SPARC implementation from another. */

export interface V8Model {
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

export const tsc691: V8Model = { name: 'TSC691', version: 7, psrId: 0x11, fpuVersion: 4, leon3: false };
export const leon2: V8Model = { name: 'LEON2', version: 8, psrId: 0x00, fpuVersion: 1, leon3: false };
export const leon3: V8Model = { name: 'LEON3', version: 8, psrId: 0xf3, fpuVersion: 2, leon3: true };
export const leon4: V8Model = { ...leon3, name: 'LEON4' };

export interface V9Model {
  readonly name: string;
  readonly version: 9;
  readonly fpuVersion: number;
  readonly maxTrapLevel: number;
  /** sun4v has a set of globals for each global level; sun4u has alternate sets that PSTATE selects. */
  readonly globalLevels: boolean;
  /** The `manuf` and `impl` fields of VER, where privileged code can read it. */
  readonly verId?: number;
}

export const ultraSparcT1: V9Model = {
  name: 'UltraSPARC T1',
  version: 9,
  fpuVersion: 0,
  maxTrapLevel: 6,
  globalLevels: true,
};
export const ultraSparcIII: V9Model = {
  name: 'UltraSPARC III',
  version: 9,
  fpuVersion: 0,
  maxTrapLevel: 5,
  globalLevels: false,
  verId: 0x003e_0014,
};

export type SparcModel = V8Model | V9Model;
