/** A fact from a manual. The fields of `given` and `then` are those of ../random/v9/harness.ts. */
export interface Fact {
  says: string;
  /** What QEMU 7.2 does instead. */
  qemu?: string;
  /** For a fact that holds on one machine only. */
  machine?: 'niagara' | 'usiii';
  given?: Record<string, number | bigint>;
  code: string;
  /** Unless it says otherwise, no trap was taken but the ordinary spill and fill. */
  then: Record<string, number | bigint>;
}

export const traps = (...types: number[]) => ({
  trapCount: types.length,
  ...Object.fromEntries(types.slice(0, 4).map((type, index) => [`trap${index}.tt`, type])),
});

export const UNMAPPED = 0xa000_0000;
