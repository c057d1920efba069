/** Options for `fc.assert`. RANDOM_ROUNDS=50 tries fifty times as many cases, and RANDOM_SEED other ones. */
export const trials = (seed: number, count: number) => ({
  seed: seed + 1000 * Number(process.env.RANDOM_SEED ?? 0),
  numRuns: count * Number(process.env.RANDOM_ROUNDS ?? 1),
});
