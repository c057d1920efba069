/**
 * V9's address space identifiers (V9 manual, 8.3; UltraSPARC Architecture 2005, chapter 10). There is no MMU, so
 * every space that translates addresses is the same flat memory.
 */

export const ASI_PRIMARY = 0x80;
/** Those below it need privilege. */
export const FIRST_UNRESTRICTED_ASI = 0x80;
export const LITTLE_ENDIAN = 0x08;

export type Space =
  | { readonly kind: 'memory' | 'noFault' | 'block' }
  /** For `ldda` and `stda` on a double: only its last `bytes` move. */
  | { readonly kind: 'short'; readonly bytes: number }
  /** For `stda` of a double: a mask chooses among its lanes of `bytes` each. */
  | { readonly kind: 'partial'; readonly bytes: number }
  /** The registers of the MMUs and the caches, which read as 0. */
  | { readonly kind: 'internal' };

/** With these, `ldda` loads two whole registers. For other accesses they are plain memory. */
export const TWIN_ASIS: readonly number[] = [0x22, 0x23, 0x24, 0x26, 0x27, 0x34, 0xe2, 0xe3];

/** By the big-endian ASI. */
const SPACES: readonly [Space, readonly number[]][] = [
  [{ kind: 'memory' }, [0x04, 0x10, 0x11, 0x14, 0x15, 0x80, 0x81, ...TWIN_ASIS]],
  [{ kind: 'noFault' }, [0x82, 0x83]],
  [{ kind: 'block' }, [0x16, 0x17, 0x70, 0x71, 0xe0, 0xe1, 0xf0, 0xf1]],
  [{ kind: 'short', bytes: 1 }, [0xd0, 0xd1]],
  [{ kind: 'short', bytes: 2 }, [0xd2, 0xd3]],
  [{ kind: 'partial', bytes: 1 }, [0xc0, 0xc1]],
  [{ kind: 'partial', bytes: 2 }, [0xc2, 0xc3]],
  [{ kind: 'partial', bytes: 4 }, [0xc4, 0xc5]],
];
const FIRST_INTERNAL_ASI = 0x20;

/** Undefined for an ASI that does not exist. */
export function spaceOf(asi: number): Space | undefined {
  const known = SPACES.find(([, numbers]) => numbers.includes(asi & ~LITTLE_ENDIAN));
  if (known) return known[0];
  return asi >= FIRST_INTERNAL_ASI && asi < FIRST_UNRESTRICTED_ASI ? { kind: 'internal' } : undefined;
}
