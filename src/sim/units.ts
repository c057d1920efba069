export const KiB = 1024;
export const MiB = 1024 * KiB;
export const MHz = 1_000_000;
export const NS_PER_SECOND = 1_000_000_000;
