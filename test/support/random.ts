/** A seeded generator (a Weyl sequence through an integer hash), for cases too large to shrink. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x632be5ab);
  }

  word() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  below(limit: number) {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  between(least: number, most: number) {
    return least + this.below(most - least + 1);
  }

  chance(probability: number) {
    return this.word() / 2 ** 32 < probability;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }

  /** Calls one of the choices, each as likely as its weight. */
  weighted<T>(...choices: [weight: number, make: () => T][]) {
    let point = (this.word() / 2 ** 32) * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (point -= weight) < 0)![1]();
  }
}
