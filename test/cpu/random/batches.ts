import { generateCase, type Recipe } from './generate.js';
import { range } from './harness.js';

/** RANDOM_ROUNDS=50 tries fifty times as many cases, and RANDOM_SEED other ones. */
const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 1);
const FIRST_SEED = Number(process.env.RANDOM_SEED ?? 0);

export const seeds = (count: number) => range(count * ROUNDS).map((index) => FIRST_SEED + index);

const MAX_BATCH = 1000;

export const batch = (seed: number, size: number, recipe: Recipe) =>
  range(size).map((index) => generateCase(seed * MAX_BATCH + index, recipe));
