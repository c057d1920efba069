/** Runs asynchronous jobs one at a time, in the order given. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();
  private count = 0;

  get idle(): boolean {
    return this.count === 0;
  }

  take<Result>(job: () => Promise<Result>): Promise<Result> {
    this.count++;
    const result = this.last.then(job).finally(() => this.count--);
    this.last = result.catch(() => {});
    return result;
  }
}
